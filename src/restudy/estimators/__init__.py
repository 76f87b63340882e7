"""Estimators: arrays in, numbers out, with no knowledge of files or plots."""
