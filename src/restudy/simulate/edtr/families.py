"""Families, each built around one woman: what stays fixed about them, and the years in which they answer."""

from dataclasses import dataclass

import numpy as np

from restudy.base.arrays import Floats, Integers, Mask

QUEBEC = 24
# Each panel's first year, last year and number of families.
PANELS = ((1993, 1998, 8_520), (1996, 2001, 9_900), (1999, 2004, 8_350), (2002, 2004, 6_980))
# Each province's code and share of the sample.
PROVINCES = {10: 5, 11: 3, 12: 7, 13: 6.4, QUEBEC: 21.6, 35: 26, 46: 7, 47: 7, 48: 9, 59: 8}
MOST_CHILDREN = 4


@dataclass(frozen=True)
class Families:
    """One value a family. `births` is (families, 4), with infinity where there is no such child."""

    panel: Integers
    first_year: Integers
    last_year: Integers
    born: Floats
    schooling: Floats
    province: Integers
    later_province: Integers
    move_year: Integers
    wedding_year: Floats
    single: Mask
    immigrant: Mask
    spouse_born: Floats
    spouse_schooling: Floats
    spouse_pay: Floats
    retirement_age: Floats
    births: Floats

    def __len__(self) -> int:
        return len(self.panel)

    def province_in(self, year: int) -> Integers:
        return np.where(year >= self.move_year, self.later_province, self.province)

    def children_aged(self, year: int, youngest: int, oldest: int) -> Floats:
        ages = year - self.births
        return ((ages >= youngest) & (ages <= oldest)).sum(axis=1).astype(np.float64)


def draw_families(generator: np.random.Generator, scale: float) -> Families:
    panel = np.repeat(np.arange(len(PANELS)), [round(size * scale) for _, _, size in PANELS])
    size = len(panel)
    start, end = np.array(PANELS)[panel, :2].T
    # Some join a surveyed household later, and some stop answering.
    first_year = np.where(generator.random(size) < 0.76, start, generator.integers(start + 1, end + 1))
    last_year = np.minimum(first_year + generator.geometric(0.08, size) - 1, end)
    born = first_year - np.floor(
        np.where(generator.random(size) < 0.27, generator.normal(33, 5, size), 17 + 55 * generator.beta(1.8, 1.9, size))
    )
    cohort = (born - 1955) / 10
    schooling = np.clip(13 + 0.7 * cohort + generator.normal(0, 3.15, size), 2, 20).round()

    def provinces() -> Integers:
        return generator.choice(list(PROVINCES), size, p=np.array(list(PROVINCES.values())) / 100)

    spouse_schooling = np.clip(12.85 + 0.65 * (schooling - 13) + generator.normal(0, 3.15, size), 0, 20).round()
    first_birth = born + np.clip(26.3 + 0.45 * (schooling - 13) + generator.normal(0, 4.3, size), 17, 41).round()
    gaps = generator.integers(1, 6, (size, MOST_CHILDREN)) * (np.arange(MOST_CHILDREN) > 0)
    children = generator.choice(MOST_CHILDREN + 1, size, p=[0.09, 0.2, 0.39, 0.22, 0.10])
    births = first_birth[:, None] + gaps.cumsum(axis=1)
    return Families(
        panel=panel + 1,
        first_year=first_year,
        last_year=last_year,
        born=born,
        schooling=schooling,
        province=provinces(),
        later_province=provinces(),
        move_year=first_year + generator.geometric(0.01, size),
        wedding_year=np.where(generator.random(size) < 0.06, np.inf, born + 18 + generator.exponential(6.5, size)),
        single=generator.random(size) < 0.09,
        immigrant=generator.random(size) < 0.12,
        spouse_born=np.minimum(born - generator.normal(2.6, 4.8, size).round(), first_year - 18),
        spouse_schooling=spouse_schooling,
        spouse_pay=np.exp(10.56 + 0.055 * (spouse_schooling - 13) + generator.normal(0, 0.52, size)),
        retirement_age=generator.normal(58, 5, size),
        births=np.where(np.arange(MOST_CHILDREN) < children[:, None], births, np.inf),
    )
