"""Large displacements, yielding and one-way bars: compiled load stepping, and arc length on the host."""
