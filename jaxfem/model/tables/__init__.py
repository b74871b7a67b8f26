"""The steps from tables to a model, and back."""
