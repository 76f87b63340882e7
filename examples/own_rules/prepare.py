"""Turns weekly pay and hours into a log hourly wage."""

import sys

import numpy as np
import pandas as pd

raw = pd.read_csv(sys.argv[1])
raw.assign(log_wage=np.log(raw.pay / raw.hours)).to_csv(sys.argv[2], index=False)
