"""Members sorted by their kind of element, as index arrays."""

from typing import NamedTuple

import numpy as np

from jaxfem.arrays import Numeric, take
from jaxfem.elements.beam import Releases
from jaxfem.model.topology import Kind, LoadRows, Topology


class Group(NamedTuple):
    """Members that one `vmap` serves. What is None here is left out of the compiled code."""

    members: Numeric  # their positions in the model, rising; None for all of them
    nodes: Numeric  # (members, 2)
    kinds: Numeric = None  # None for bars
    gauss_spread: Numeric = None  # only for linear elements
    releases: Releases = Releases()
    load_rows: Numeric = None  # the model's member loads on this group
    loads: LoadRows | None = None  # those rows, with `member` counted within the group

    @property
    def are_bars(self) -> bool:
        return self.kinds is None

    def pick(self, by_member: Numeric) -> Numeric:
        """This group's entries of an array over all members."""
        return by_member if self.members is None or by_member is None else by_member[self.members]


def groups_of(topology: Topology, members: np.ndarray | None = None) -> tuple[Group, ...]:
    """The bars, the exact beams and the linear beams among `members` (rising; all by default)."""
    members = np.arange(len(topology.kinds), dtype=np.int32) if members is None else members
    family = np.digitize(topology.kinds[members], [Kind.EULER_BERNOULLI, Kind.TIMOSHENKO_LINEAR])
    return tuple(_group(topology, members[family == one]) for one in range(3) if (family == one).any())


def _group(topology: Topology, members: np.ndarray) -> Group:
    kinds = topology.kinds[members]
    group = Group(None if len(members) == len(topology.kinds) else members, topology.connectivity[members])
    if kinds[0] != Kind.BAR:
        group = group._replace(kinds=kinds, releases=_releases(topology, members))
    if kinds[0] >= Kind.TIMOSHENKO_LINEAR:
        group = group._replace(gauss_spread=np.where(kinds == Kind.TIMOSHENKO_LINEAR, 1 / 3, 0.0))
    if (loads := topology.member_loads) is not None and (
        rows := np.flatnonzero(np.isin(loads.member, members))
    ).size:
        own = take(loads, rows)._replace(member=np.searchsorted(members, loads.member[rows]))
        group = group._replace(load_rows=rows, loads=own)
    return group


def _releases(topology: Topology, members: np.ndarray) -> Releases:
    if topology.releases is None:
        return Releases()
    columns = ([0], [1], [2]) if topology.dimension == 2 else ([0, 3], [1, 2], [5, 4])
    flags = (topology.releases[members][..., part] for part in columns)
    return Releases(*(part if part.any() else None for part in flags))


def whole_model(topology: Topology) -> Group:
    """All members as one group. It serves for their axes and loads, not for their elements."""
    return Group(None, topology.connectivity, load_rows=slice(None), loads=topology.member_loads)
