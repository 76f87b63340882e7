"""Each woman's working life, year by year from the end of school.

Work follows a probit in her circumstances, her ability and the year's taste for work. Experience adds up
from past work, so it carries her ability and past tastes, and both are in her wage.
"""

from dataclasses import dataclass

import numpy as np

from restudy.base.arrays import Floats, Mask
from restudy.simulate.edtr.families import PANELS, QUEBEC, Families
from restudy.simulate.edtr.options import Options

FIRST_YEAR, LAST_YEAR = PANELS[0][0], PANELS[-1][1]
# The probit's error has a variance of 1. It adds ability, a lasting attachment to work and the year's taste.
ABILITY_SHARE, ATTACHMENT_SHARE = 0.22, 0.72
TASTE_SHARE = (1 - ABILITY_SHARE**2 - ATTACHMENT_SHARE**2) ** 0.5
TASTE_PERSISTENCE = 0.4


@dataclass(frozen=True)
class Year:
    """One value a family. Amounts are in dollars of 2002."""

    schooling: Floats
    experience: Floats
    works: Mask
    hours: Floats
    wage: Floats
    spouse_earnings: Floats
    spouse_weeks_unemployed: Floats


def live(generator: np.random.Generator, families: Families, truth: Options) -> dict[int, Year]:
    size = len(families)
    ability, attachment, luck, taste, keenness = generator.standard_normal((5, size))
    # Correlated with schooling, hers and her spouse's, as Mundlak's means allow.
    effect = truth.ability * ability + 0.1 * luck + 0.022 * (families.schooling - 13)
    effect += 0.012 * (families.spouse_schooling - 13)
    full_time_share = np.clip(0.9 + 0.26 * ability + 0.1 * keenness, 0.2, 1)
    schooling, experience, years = families.schooling.copy(), np.ones(size), {}
    for year in range(int(families.born.min()) + 17, LAST_YEAR + 1):
        age, spouse_age = year - families.born, year - families.spouse_born
        taste = TASTE_PERSISTENCE * taste + (1 - TASTE_PERSISTENCE**2) ** 0.5 * generator.standard_normal(size)
        schooling += (year > families.first_year) & (generator.random(size) < 0.04) & (schooling < 20)
        schooling_so_far = np.minimum(schooling, age - 6)
        working_age = spouse_age < families.retirement_age
        weeks = np.where(generator.random(size) < 0.125, generator.integers(1, 48, size), 0) * working_age
        earnings = families.spouse_pay * np.exp(generator.normal(0, 0.25, size)) * (1 - weeks / 52) * working_age
        index = (
            1.2
            + 0.085 * (schooling_so_far - 13)
            - 0.03 * (age - 38)
            - 0.0017 * (age - 38) ** 2
            - 0.55 * families.children_aged(year, 0, 2)
            - 0.4 * families.children_aged(year, 3, 5)
            - 0.14 * families.children_aged(year, 6, 17)
            - 0.03 * earnings / 10_000
            + 0.012 * weeks
            - 0.16 * (families.province_in(year) == QUEBEC)
            + 0.12 * _exposed(families, year)
            + 0.017 * (year - 1999)
        )
        works = (index + ABILITY_SHARE * ability + ATTACHMENT_SHARE * attachment + TASTE_SHARE * taste > 0) & (
            age >= 17
        )
        share = works * np.clip(full_time_share + generator.normal(0, 0.1, size), 0.1, 1)
        if year >= FIRST_YEAR:
            recorded = experience.round()
            log_wage = (
                1.53
                + truth.experience * recorded
                + truth.experience_squared * recorded**2
                + truth.schooling * schooling_so_far
                + 0.003 * (year - 1999)
                + effect
                + truth.selection * taste
                + generator.normal(0, 0.13, size)
            )
            years[year] = Year(
                schooling_so_far, recorded, works, (1_950 * share).round(), np.exp(log_wage), earnings, weeks
            )
        experience += share * (age >= np.maximum(families.schooling + 6, 17))
    return years


def _exposed(families: Families, year: int) -> Mask:
    latest = year if year >= 2000 else 1997 if year == 1999 else 0
    return (families.province_in(year) == QUEBEC) & ((families.births >= 1995) & (families.births <= latest)).any(
        axis=1
    )
