"""Sensitivities, sizing and studies."""
