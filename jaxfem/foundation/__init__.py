"""Hetenyi's hand method for beams on elastic soil."""
