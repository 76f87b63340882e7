"""The expressions and formulas of a study file."""
