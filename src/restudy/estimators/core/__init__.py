"""What the families share: designs, least squares, variances, inference and results."""
