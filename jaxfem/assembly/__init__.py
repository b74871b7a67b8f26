"""Numbering, and the scatter-add of element forces and stiffness to the joints."""
