"""Pooled, fixed-effects and random-effects regression, with or without instruments."""
