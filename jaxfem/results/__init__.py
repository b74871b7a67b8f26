"""Results, diagrams, extremes and envelopes."""
