"""A sparse Cholesky factorisation wholly in XLA, so that a large model stays on its device.

The host orders the nodes and finds the fronts (`fronts`), pads these to a few shapes (`shapes`), and lays
out the work as index arrays (`layout`). The device then runs a few loops over them (`solver`), so the size
of the program depends on the number of shapes and not on the size of the model.
"""

from jaxfem.linalg.multifrontal.solver import Multifrontal

__all__ = ["Multifrontal"]
