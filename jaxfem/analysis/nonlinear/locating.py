"""One step of a load path, and the points within it where something happens."""

from collections.abc import Callable, Iterator

import numpy as np
from scipy.optimize import brentq

from jaxfem.analysis.nonlinear.continuation import Continuation, Lost, Station
from jaxfem.analysis.nonlinear.step_size import crookedness

_LEVEL = 1e-7  # of the change in the slope: the load factor is then exact to about its square
_SINGULAR = 1e-6  # of the least eigenvalue; nearer than this, round-off would turn the path aside
_HALVINGS = 8  # to part critical points that lie close together


class Step:
    """The equilibria from `start` on, by their distance from it. Raises `Lost` if one strays."""

    def __init__(self, equations: Continuation, start: Station, length: float) -> None:
        self.equations, self.start = equations, start
        self._known = {0.0: start, length: equations.advance(start, length)}
        self.crookedness = self._crookedness(length, start, self._known[length])

    def at(self, distance: float) -> Station:
        if distance not in self._known:
            self._known[distance] = self.equations.advance(self.start, distance, self._between(distance))
            self._crookedness(distance, self.start)
        return self._known[distance]

    def crossing(self, margin: Callable[[Station], float], low: float, high: float, past: float) -> float:
        """The distance at which a margin is negative by one to two times `past`."""

        def aim(distance: float) -> float:
            miss = margin(self.at(distance)) + 1.5 * past
            return 0.0 if abs(miss) <= past / 2 else miss

        if aim(high) >= 0 or aim(low) <= 0:
            return high
        root = float(brentq(aim, low, high, xtol=1e-12 * high))  # pyright: ignore[reportArgumentType]
        return min(distance for distance in self._known if distance >= root and aim(distance) <= 0)

    def critical_points(self, length: float, flat: float) -> Iterator[tuple[float, bool]]:
        """The distance of each, and whether it is a limit point. A slope within `flat` has no sign."""
        slope, low = self.equations.slope, 0.0

        def turns(high: float) -> bool:
            first, second = slope(self.at(low)), slope(self.at(high))
            return first * second < 0 and (low > 0 or abs(first) > flat)

        def pivots(high: float) -> int:
            return abs(self.at(high).matrix.negative - self.at(low).matrix.negative)

        while pivots(length) or turns(length):
            high = length
            for _ in range(_HALVINGS):
                if pivots(high) + (pivots(high) == 0 and turns(high)) == 1:
                    break
                middle = (low + high) / 2
                low, high = (low, middle) if pivots(middle) or turns(middle) else (middle, high)
            is_limit = turns(high)
            low = self._limit(low, high) if is_limit else self._bifurcation(low, high)
            yield low, is_limit

    def _limit(self, low: float, high: float) -> float:
        slope = self.equations.slope
        change = slope(self.at(low)) - slope(self.at(high))
        return self.crossing(lambda station: slope(station) / change, low, high, _LEVEL)

    def _bifurcation(self, low: float, high: float) -> float:
        softest, before = self.equations.softest, self.at(low).matrix.negative
        unit = softest(self.start if low == 0 else self.at(low))[0] + softest(self.at(high))[0]

        def margin(station: Station) -> float:
            return softest(station)[0] / unit * (1 if station.matrix.negative == before else -1)

        return self.crossing(margin, low, high, _SINGULAR)

    def _between(self, distance: float) -> np.ndarray:
        """Hermite's interpolation between the nearest known stations."""
        low = max(known for known in self._known if known < distance)
        high = min(known for known in self._known if known > distance)
        first, second, t = self._known[low], self._known[high], (distance - low) / (high - low)
        chord = second.position - first.position
        leaving, arriving = (
            (high - low) * end.direction / self.equations.dot(end.direction, self.start.direction) - chord
            for end in (first, second)
        )
        return first.position + t * chord + t * (1 - t) * ((1 - t) * leaving - t * arriving)

    def _crookedness(self, distance: float, *tangents: Station) -> float:
        start, end, dot = self.start, self._known[distance], self.equations.dot
        moved = end.measures.distortion - start.measures.distortion
        cosines = [dot(station.direction, start.direction) for station in tangents]
        predictions = tuple(
            distance / cosine * station.measures.distortion_rate
            for station, cosine in zip(tangents, cosines, strict=True)
        )
        noise = 1e-7 * abs(end.measures.distortion).max() + 1e-14
        chord = end.position - start.position
        # The load factor is no distortion, so the path's own angles are judged too.
        angles = [
            np.arccos(min(cosine, 1)) / 0.5 for cosine in (*cosines, distance / dot(chord, chord) ** 0.5)
        ]
        crooked = max(
            crookedness(moved, predictions, noise, False), *(angles if abs(moved).max() > noise else [0])
        )
        if not crooked <= 1:
            raise Lost
        return crooked
