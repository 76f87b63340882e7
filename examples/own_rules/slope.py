"""Prints the return to a year of schooling."""

import sys

import pandas as pd

row = pd.read_csv(sys.argv[1]).query("model == 'schooling' and term == 'school'").iloc[0]
print(f"{row.estimate:.6f} ({row['data']} data)" if "data" in row else f"{row.estimate:.6f}")
