"""Regression discontinuity: sharp and fuzzy, parametric and local."""
