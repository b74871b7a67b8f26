"""Joint rotations that nothing resists, such as that of a joint where every member is hinged.

They move no member sideways, so they are no mechanism. Each gets a spring of arbitrary stiffness, and the
analysis checks afterwards that none of these springs carries a moment.
"""

from typing import NamedTuple

import numpy as np

from jaxfem.elements.axes import local_axes
from jaxfem.model.topology import Topology

_PARALLEL = 1e-10  # the squared sine below which two axes are one


class Idle(NamedTuple):
    projectors: np.ndarray | None  # (nodes, rotations, rotations), along each support's own axes
    spinning: np.ndarray  # the joints among them that members would spin with, about their own axes


def idle_rotations(
    topology: Topology, coordinates: np.ndarray, roll: np.ndarray | None, springs: np.ndarray | None
) -> Idle:
    dimension, beams = topology.dimension, topology.is_beam
    ends, spinning = topology.connectivity[beams], np.zeros(0, int)
    supported = (topology.fixed if springs is None else topology.fixed | (springs > 0))[:, dimension:]
    rigid = np.ones((len(ends), 2, supported.shape[1]), bool)
    if topology.releases is not None:
        rigid = ~topology.releases[beams, :, dimension:]
    if dimension == 2:
        held = supported[:, 0] | (np.bincount(ends[rigid[..., 0]], minlength=len(supported)) > 0)
        projectors = np.where(held, 0.0, 1.0)[:, None, None]
    else:
        axes = local_axes(np.diff(coordinates[ends], axis=1)[:, 0], None if roll is None else roll[beams])
        projectors, spinning = _in_space(
            ends, _at_ends(topology, ends, np.nan_to_num(axes)), rigid, supported
        )
    return Idle(projectors if projectors.any() else None, spinning)


def _at_ends(topology: Topology, ends: np.ndarray, axes: np.ndarray) -> np.ndarray:
    """(beams, end, local axis, 3), seen from the support's axes at each end."""
    angle = np.zeros(ends.shape) if topology.support_angles is None else topology.support_angles[ends]
    cos, sin = np.cos(np.radians(angle))[..., None], np.sin(np.radians(angle))[..., None]
    x, y, z = np.moveaxis(axes[:, None].repeat(2, axis=1), -1, 0)
    return np.stack([cos * x + sin * y, cos * y - sin * x, z], axis=-1)


def _in_space(
    ends: np.ndarray, axes: np.ndarray, rigid: np.ndarray, supported: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """Bending holds a joint outright. Torsion only ties its turning to that of the next joint."""
    twists = rigid[:, :, 0].all(axis=1)
    bending, torsion = supported[:, :, None] * np.eye(3), np.zeros((len(supported), 3, 3))
    held_axes, twist_axes = axes[:, :, 1:] * rigid[:, :, 1:, None], axes[twists, :, 0]
    np.add.at(bending, ends, held_axes.mT @ held_axes)
    np.add.at(torsion, ends[twists], twist_axes[..., None] * twist_axes[..., None, :])
    unheld = _null_vectors(bending + torsion)
    projectors = unheld @ unheld.mT

    tied = _null_vectors(bending + projectors)
    shares = (twist_axes[..., None] * tied[ends[twists]]).sum(-2)
    if not shares.any(axis=2).all(axis=1).any():
        return projectors, np.zeros(0, int)
    node, which = np.divmod(_dependent(ends[twists], shares, np.asarray(tied.any(axis=1))), 3)
    spins = tied[node, :, which]
    np.add.at(projectors, node, spins[:, :, None] * spins[:, None, :])
    return projectors, np.unique(node)


def _null_vectors(matrices: np.ndarray) -> np.ndarray:
    """Orthonormal null vectors as columns, and zero columns in place of the others."""
    vectors = np.zeros_like(matrices)
    suspect = np.linalg.det(matrices) < 1e-6 * np.trace(matrices, axis1=1, axis2=2) ** 3 + 1e-300
    values, found = np.linalg.eigh(matrices[suspect])
    vectors[suspect] = found * (values < _PARALLEL)[:, None, :]
    return vectors


def _dependent(ends: np.ndarray, shares: np.ndarray, used: np.ndarray) -> np.ndarray:
    """One rotation for each way in which the tied rotations can all turn without twisting any member."""
    from scipy import sparse
    from scipy.sparse.linalg import splu

    columns = (3 * ends[..., None] + np.arange(3)).ravel()
    values = (shares * np.array([[-1.0], [1.0]])).ravel()
    unknowns = np.flatnonzero(used)
    twist = sparse.csc_array((values, (np.arange(len(ends)).repeat(6), columns)), (len(ends), used.size))
    twist = twist[:, unknowns]
    gram = sparse.csc_array(twist.T @ twist + 1e-13 * sparse.eye_array(len(unknowns)))
    factor = splu(gram, diag_pivot_thresh=0, options={"SymmetricMode": True})
    return unknowns[factor.U.diagonal()[factor.perm_c] < 1e-7]
