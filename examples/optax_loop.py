"""A loop of your own: the stiffest truss of a given volume, by optax's Adam."""

import jax
import optax

import jaxfem as jf

model = jf.generators.warren(5)
volume = model.A @ model.lengths


def compliance(shares: jax.Array) -> jax.Array:
    areas = volume * jax.nn.softmax(shares) / model.lengths
    return (model.loads * jf.solve(model.replace(A=areas)).displacements).sum()


optimiser, evaluate = optax.adam(0.1), jax.jit(jax.value_and_grad(compliance))
shares = jax.numpy.log(model.lengths)
state, uniform = optimiser.init(shares), evaluate(shares)[0]
for _ in range(300):
    value, gradient = evaluate(shares)
    updates, state = optimiser.update(gradient, state)
    shares = optax.apply_updates(shares, updates)
print(f"Compliance falls from {uniform:.3f} to {value:.3f} N·m")
