"""From studies to fingerprinted jobs."""
