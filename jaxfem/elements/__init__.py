"""Each element's energy and its field along the member. Knows nothing of models."""
