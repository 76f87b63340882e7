"""Simulators that a study can name as its source."""
