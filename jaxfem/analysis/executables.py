"""Compiled analyses kept on disk, so that the command line starts quickly.

JAX's own cache saves compiling but not tracing, which takes seconds. Small analyses are therefore stored
whole, under a key of everything that their code depends on.
"""

import contextlib
import functools
import hashlib
import os
import pickle
import platform
import threading
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar, cast

import jax
import jaxlib.version
import numpy as np

from jaxfem.arrays import is_traced
from jaxfem.atomic import atomic_path
from jaxfem.errors import InputError
from jaxfem.linalg.dense import Dense
from jaxfem.linalg.interface import Solver

_MOST_FILES = 200
_MOST_NUMBERS = 300_000
# A small model runs for a millisecond either way, and this compiles in a third of the time.
_QUICKLY: dict[str, Any] = {"xla_backend_optimization_level": 0}

Kernel = TypeVar("Kernel", bound=Callable[..., Any])

_folder: Path | None = None
_compiling = threading.Lock()


class _Program:
    """Threads that need the same program wait for the first, and no others do."""

    def __init__(self) -> None:
        self.lock = threading.Lock()
        self.run: Callable[..., Any] | None = None


@functools.lru_cache(maxsize=_MOST_FILES)
def _program(path: Path) -> _Program:
    return _Program()


def keep_on_disk() -> None:
    """Turn on both caches: in JAXFEM_CACHE if that is set, and not at all if it is empty."""
    global _folder
    place = os.environ.get("JAXFEM_CACHE")
    if place is None:
        import platformdirs

        place = platformdirs.user_cache_dir("jaxfem")
    if not place:
        return
    folder = Path(place, _machine()[:16])
    try:
        folder.mkdir(parents=True, exist_ok=True, mode=0o700)
    except OSError:
        return
    if not os.access(folder, os.W_OK):
        return
    _folder = folder
    if not jax.config.values["jax_compilation_cache_dir"]:
        jax.config.update("jax_compilation_cache_dir", str(folder / "xla"))
        jax.config.update("jax_persistent_cache_min_compile_time_secs", 0.2)
    for stale in (_oldest(folder, "*.executable"), _oldest(folder / "xla", "*")):
        for path in stale:
            path.unlink(missing_ok=True)


def stored(kernel: Kernel) -> Kernel:
    """Wrap a jitted kernel that takes pytrees of arrays and returns named tuples."""

    @functools.wraps(kernel)
    def call(*arguments: Any) -> Any:
        if _folder is None or not _storable(arguments):
            return kernel(*arguments)
        leaves, tree = jax.tree.flatten(arguments)
        key = repr(
            (kernel.__module__, kernel.__name__, str(tree), [str(jax.typeof(leaf)) for leaf in leaves])
        )
        path = _folder / f"{hashlib.sha256((_code() + key).encode()).hexdigest()[:32]}.executable"
        program = _program(path)
        with program.lock:
            run = program.run = program.run or _read(path) or _compile(kernel, arguments, path)
        return run(*leaves)

    return cast(Kernel, call)


def _storable(arguments: tuple[Any, ...]) -> bool:
    """Host callbacks cannot be stored, and a large model's time is not in starting up."""
    return (
        all(isinstance(part, Dense) for part in arguments if isinstance(part, Solver))
        and not is_traced(arguments)
        and sum(map(np.size, jax.tree.leaves(arguments))) <= _MOST_NUMBERS
        and _device().platform == "cpu"
    )


def _device() -> Any:
    return jax.config.values["jax_default_device"] or jax.devices()[0]


def _read(path: Path) -> Callable[..., Any] | None:
    from jax.experimental.serialize_executable import deserialize_and_load

    try:
        content = path.read_bytes()
    except OSError:
        return None
    digest, payload = content[:32], content[32:]
    if hashlib.sha256(payload).digest() != digest:
        return None
    with contextlib.suppress(OSError):
        path.touch()
    if b"lapack_" in payload:
        # Lowering a LAPACK call is what binds its routines; loading one does not.
        jax.jit(jax.lax.linalg.cholesky).lower(np.eye(2))
    return deserialize_and_load(*pickle.loads(payload), execution_devices=[_device()])


def _compile(kernel: Any, arguments: tuple[Any, ...], path: Path) -> Callable[..., Any]:
    from jax.experimental.serialize_executable import serialize

    # The tree of an Equinox module does not survive pickling, so the executable takes only leaves.
    leaves, tree = jax.tree.flatten(arguments)
    lowered = jax.jit(lambda *flat: kernel(*tree.unflatten(flat))).lower(*leaves)
    # An executable that came out of JAX's cache cannot be serialised again, so this one stays out of it.
    with _compiling, _without_jax_cache():
        try:
            compiled = lowered.compile(_QUICKLY | {"xla_cpu_use_fusion_emitters": False})
        except jax.errors.JaxRuntimeError:  # XLA's options come and go
            compiled = lowered.compile(_QUICKLY)
    payload = pickle.dumps(serialize(compiled))
    with contextlib.suppress(InputError), atomic_path(path) as scratch:
        scratch.write_bytes(hashlib.sha256(payload).digest() + payload)
    return compiled


@contextlib.contextmanager
def _without_jax_cache() -> Any:
    name = "jax_persistent_cache_min_compile_time_secs"
    before = jax.config.values[name]
    jax.config.update(name, float("inf"))
    try:
        yield
    finally:
        jax.config.update(name, before)


def _oldest(folder: Path, pattern: str) -> list[Path]:
    try:
        paths = list(folder.glob(pattern))
        return sorted(paths, key=os.path.getmtime)[:-_MOST_FILES] if len(paths) > _MOST_FILES else []
    except OSError:
        return []


def _machine() -> str:
    """Code compiled for one processor may not run on another that shares the home folder."""
    features = getattr(np, "_core")._multiarray_umath.__cpu_features__  # noqa: B009
    return hashlib.sha256(repr((platform.machine(), features)).encode()).hexdigest()


@functools.cache
def _code() -> str:
    package = Path(__file__).parents[1]
    layers = ("model", "elements", "linalg", "assembly", "results", "analysis")
    sources = sorted(
        [*package.glob("*.py"), *(path for layer in layers for path in (package / layer).rglob("*.py"))]
    )
    digest = hashlib.sha256(b"".join(path.read_bytes() for path in sources)).hexdigest()
    settings = sorted(
        (name, value) for name, value in os.environ.items() if name.startswith(("JAX_", "XLA_"))
    )
    return repr((digest, jax.__version__, jaxlib.version.__version__, platform.python_version(), settings))
