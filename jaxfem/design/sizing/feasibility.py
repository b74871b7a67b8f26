"""The design that comes nearest to the limits, when the search for the lightest finds none within them."""

import numpy as np
from scipy.optimize import least_squares

from jaxfem.design.sizing.local import Local, localised
from jaxfem.design.sizing.search import Point, Search

_INSIDE = 1e-6
_MOST_STEPS = 60


def least_violation(search: Search, start: Point) -> Point:
    """Least squares leave only those limits broken that cannot be met together."""
    space, latest, nearest = search.space, start, start

    def analysed(values: np.ndarray) -> Local:
        nonlocal latest, nearest
        x = start.x.copy()
        x[space.free] += values - 1
        if (x != latest.x).any():
            latest = search.analyse(space.clip(x))._replace(x=x)
            nearest = min(nearest, latest, key=lambda point: point.rank)
        return localised(search, latest, 1.0)

    def residuals(values: np.ndarray) -> np.ndarray:
        return np.maximum(analysed(values).excess + _INSIDE, 0.0)

    def jacobian(values: np.ndarray) -> np.ndarray:
        local = analysed(values)
        return local.jacobian * (local.excess > -_INSIDE)[:, None]

    # Starting from ones gives the first trust region a useful size.
    bounds = [(bound - start.x)[space.free] + 1 for bound in (space.lower, space.upper)]
    options = {"jac": jacobian, "bounds": bounds, "ftol": 1e-6, "gtol": 1e-12, "max_nfev": _MOST_STEPS}
    least_squares(residuals, np.ones(space.free.sum()), **options)
    return nearest
