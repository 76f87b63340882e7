"""Finds the results that tell of too few people. The report leaves them out."""
