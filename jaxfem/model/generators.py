"""Common trusses, supported and loaded, in newtons and metres by default.

Each takes `E`, `A` and any further keyword of `jf.truss`, such as `density`.
"""

from typing import Any

import numpy as np

from jaxfem.arrays import Numeric
from jaxfem.errors import InputError
from jaxfem.model.from_arrays import truss
from jaxfem.model.model import Model

__all__ = ["cube", "pratt", "roof", "tower", "warren"]


def pratt(panels: int, *, span: float = 24.0, height: float = 3.0, load: float = 1e4, **bars: Any) -> Model:
    """A simply supported Pratt truss, with `load` downward on each inner bottom joint."""
    _check_count("panels", panels, least=2)
    x = np.linspace(0, span, panels + 1)
    bottom, top = np.arange(panels + 1), np.arange(panels + 1, 2 * panels)
    left = np.arange(1, panels - 1) < panels / 2
    diagonals = (np.where(left, top[:-1], top[1:]), np.where(left, bottom[2:-1], bottom[1:-2]))
    members = [_chain(bottom), _chain(np.r_[0, top, panels]), (bottom[1:-1], top), diagonals]
    return _bridge(x, x[1:-1], height, members, load, bars)


def warren(panels: int, *, span: float = 24.0, height: float = 3.0, load: float = 1e4, **bars: Any) -> Model:
    """A simply supported Warren truss, with `load` downward on each inner bottom joint."""
    _check_count("panels", panels)
    x = np.linspace(0, span, panels + 1)
    bottom, top = np.arange(panels + 1), np.arange(panels + 1, 2 * panels + 1)
    members = [_chain(bottom), _chain(top), (bottom[:-1], top), (top, bottom[1:])]
    return _bridge(x, (x[:-1] + x[1:]) / 2, height, members, load, bars)


def tower(
    storeys: int, *, height: float = 30.0, base: float = 6.0, top: float = 2.0, load: float = 1e4, **bars: Any
) -> Model:
    """A square, braced tower that tapers from `base` to `top`, with `load` along x on each top joint."""
    _check_count("storeys", storeys)
    half_widths = np.linspace(base, top, storeys + 1)[:, None, None] / 2
    plan = (half_widths * np.array([[-1, -1], [1, -1], [1, 1], [-1, 1]])).reshape(-1, 2)
    points = np.c_[plan, np.linspace(0, height, storeys + 1).repeat(4)]
    joints = np.arange(len(points)).reshape(-1, 4)
    below, above, turned = joints[:-1], joints[1:], np.roll(joints, 1, axis=1)
    members = [(below, above), (below, turned[1:]), (turned[:-1], above), (above, turned[1:])]
    members.append((above[:, :2], above[:, 2:]))
    return _space(points, members, joints[0], joints[-1], (load, 0, 0), bars)


def cube(cells: int, *, size: float = 1.0, load: float = 1e3, **bars: Any) -> Model:
    """A lattice of `cells`³ cubes of edge `size`, with one diagonal on each face and one through each cube.

    The base is pinned, and `load` acts downward on each top joint.
    """
    _check_count("cells", cells)
    n = cells + 1
    joints = np.arange(n**3).reshape(n, n, n)
    steps = list(np.ndindex(2, 2, 2))[1:]
    members = [(joints[: n - i, : n - j, : n - k], joints[i:, j:, k:]) for i, j, k in steps]
    points = size * np.indices((n, n, n)).reshape(3, -1).T
    return _space(points, members, joints[..., 0], joints[..., -1], (0, 0, -load), bars)


def roof(bays: int, *, spacing: float = 2.0, depth: float = 1.5, load: float = 4e3, **bars: Any) -> Model:
    """A double-layer grid of `bays` × `bays`, which has 8·bays² bars.

    The top layer is pinned along its edge and at every tenth joint both ways, and carries `load` downward
    on each joint. Top joints come first.
    """
    _check_count("bays", bays)
    i, j = np.indices((bays + 1, bays + 1))
    top = np.arange(i.size).reshape(i.shape)
    bottom = top.size + np.arange(bays**2).reshape(bays, bays)
    upper = np.stack([spacing * i, spacing * j, np.full(i.shape, depth)], axis=-1)
    lower = upper[:-1, :-1] + [spacing / 2, spacing / 2, -depth]
    members = [_chain(layer) for layer in (top, top.T, bottom, bottom.T)]
    members += [(bottom, top[a : bays + a, b : bays + b]) for a, b in np.ndindex(2, 2)]
    pinned = (i % bays == 0) | (j % bays == 0) | ((i % 10 == 0) & (j % 10 == 0))
    points = np.concatenate([upper.reshape(-1, 3), lower.reshape(-1, 3)])
    return _space(points, members, top[pinned], top, (0, 0, -load), bars)


_Pairs = tuple[np.ndarray, np.ndarray]


def _check_count(name: str, count: int, least: int = 1) -> None:
    if not isinstance(count, int | np.integer) or count < least:
        raise InputError(f"`{name}` must be a whole number of at least {least}, not {count!r}.")


def _chain(joints: np.ndarray) -> _Pairs:
    return joints[:-1], joints[1:]


def _bridge(
    bottom: np.ndarray,
    top: np.ndarray,
    height: float,
    members: list[_Pairs],
    load: float,
    bars: dict[str, Any],
) -> Model:
    points = np.r_[np.c_[bottom, 0 * bottom], np.c_[top, 0 * top + height]]
    fixed, loads = np.zeros(points.shape, bool), np.zeros(points.shape)
    fixed[0] = fixed[len(bottom) - 1, 1] = True
    loads[1 : len(bottom) - 1, 1] = -load
    return _truss(points, members, fixed, loads, bars)


def _space(
    points: np.ndarray,
    members: list[_Pairs],
    pinned: Numeric,
    loaded: Numeric,
    force: Numeric,
    bars: dict[str, Any],
) -> Model:
    fixed, loads = np.zeros(points.shape, bool), np.zeros(points.shape)
    fixed[pinned] = True
    loads[loaded] = force
    return _truss(points, members, fixed, loads, bars)


def _truss(
    points: np.ndarray, members: list[_Pairs], fixed: Numeric, loads: Numeric, bars: dict[str, Any]
) -> Model:
    connectivity = np.concatenate([np.c_[start.ravel(), end.ravel()] for start, end in members])
    return truss(points, connectivity, **({"E": 2e11, "A": 1e-3, "fixed": fixed, "loads": loads} | bars))
