"""Quantile regression and its extensions."""
