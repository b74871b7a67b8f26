"""Plots and the calculation report."""
