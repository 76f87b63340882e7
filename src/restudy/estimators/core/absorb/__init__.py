"""Absorbed effects: which rows they keep, how they are removed, and how many parameters they are."""
