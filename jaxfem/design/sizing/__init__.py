"""The parts of `jf.optimize`: variables, limits, the searches and the checked design."""
