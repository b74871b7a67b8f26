"""Large displacements, yielding and one-way bars: load stepping in compiled code, and arc length on the host."""
