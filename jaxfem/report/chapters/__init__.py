"""One module for each chapter of the calculation report."""
