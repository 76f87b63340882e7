"""The checks and figures of a regression discontinuity."""
