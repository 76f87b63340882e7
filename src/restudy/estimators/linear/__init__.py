"""Linear regression on rows and on panels, with or without instruments."""
