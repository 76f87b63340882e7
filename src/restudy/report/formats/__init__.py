"""How a report is printed: HTML, PDF, LaTeX and CSV."""
