"""Readers of data files. Each returns only the columns that it is asked for."""
