"""The eigenproblem K·x = λ·B·x that buckling and vibration share."""
