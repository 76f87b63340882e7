"""Procedures 1 to 4: tests and corrections for sample selection in panels."""
