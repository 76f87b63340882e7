"""Who a summary tells about."""

import numpy as np
import pandas as pd

from restudy.base.arrays import Integers, Mask
from restudy.language.evaluate import Values


def departures(values: Values) -> list[Mask]:
    """The rows that differ from a value which a reader could guess: zero, the majority's, or one of only two.

    A sum is then as good as a sum over those rows alone.
    """
    codes, levels = pd.factorize(values)
    guessed = (np.bincount(codes, minlength=len(levels)) > len(values) / 2) | (levels == 0) | (len(levels) == 2)
    return [codes != code for code in np.flatnonzero(guessed) if len(levels) > 1]


def people_behind(values: Values, people: Integers) -> int:
    return min(len(pd.unique(part)) for part in (people, *(people[rows] for rows in departures(values))))


def people_beyond(differences: Values, people: Integers) -> int:
    """Those on the emptier side of a quantile, from their differences to it, or those who share its value."""
    below, above, at = (len(pd.unique(people[rows])) for rows in (differences < 0, differences > 0, differences == 0))
    return max(min(below, above), at)
