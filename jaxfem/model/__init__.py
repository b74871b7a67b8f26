"""The immutable model, and the ways to make one."""
