"""Specification tests on a fitted model."""
