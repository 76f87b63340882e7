"""A synthetic EDTR (Survey of Labour and Income Dynamics), 1993 to 2004. It describes no real person."""
