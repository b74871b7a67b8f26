"""Linear solvers behind one interface and one derivative rule. Knows nothing of structures."""
