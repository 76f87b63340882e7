"""What the survey writes down: one record a family member and year, with its codes and its errors."""

from typing import Any

import numpy as np
import pandas as pd

from restudy.base.arrays import Floats, Mask
from restudy.simulate.edtr.careers import Year
from restudy.simulate.edtr.families import MOST_CHILDREN, Families

# Each variable's code for "not applicable". The three before it are "interim", "don't know" and "refusal".
NOT_APPLICABLE = {
    "immst15": 9,
    **dict.fromkeys(("majri42", "nocgls6", "nocgle6", "yrxfte11", "wksem28", "wksuem28", "ml04v28", "ml08v28"), 99),
    "yrschl18": 99.9,
    "cmphrw28": 999.99,
    "alhrwk28": 9_999,
    "earng42": 99_999_999,
}
UNKNOWN_SHARES = {"yrschl18": 0.006, "yrxfte11": 0.02, "cmphrw28": 0.006, "earng42": 0.002, "wksuem28": 0.004}
# The trims at the first and last percentile are there for these: the decimal point slips either way.
MISREPORTED_WAGES = 0.01
MISREPORTED_AGES = 0.003
OLDEST_INTERVIEWED = 69
INFLATION = 0.019

Record = dict[str, Any]


def interview(generator: np.random.Generator, families: Families, years: dict[int, Year], scale: float) -> pd.DataFrame:
    frames = [_interview_year(generator, families, year, lived, scale) for year, lived in years.items()]
    frame = pd.concat(frames, ignore_index=True)
    # Without these slips age would be collinear with the year dummies under fixed effects, unlike in the thesis.
    frame["age26"] += (frame["rmjce26"] <= 2) & (generator.random(len(frame)) < MISREPORTED_AGES)
    for name, share in UNKNOWN_SHARES.items():
        code = NOT_APPLICABLE[name]
        step = 10.0 ** -len(str(code).partition(".")[2])
        unknown = (generator.random(len(frame)) < share) & (frame["age26"] >= 16)
        frame.loc[unknown, name] = (code - step * generator.integers(1, 4, unknown.sum())).round(2)
    return frame.sort_values(["personid", "year"], ignore_index=True)


def _interview_year(
    generator: np.random.Generator, families: Families, year: int, lived: Year, scale: float
) -> pd.DataFrame:
    size = len(families)

    def chance(probability: float) -> Mask:
        return generator.random(size) < probability

    prices = (1 + INFLATION) ** (year - 2002)
    own, spouses = (lived.wage * lived.hours * prices).round(), (lived.spouse_earnings * prices).round()
    spouses = np.where(families.single, 0, spouses)
    # Business losses and windfalls, which the trims on other income are there for.
    spouses = np.where(chance(0.02) & ~families.single, generator.normal(20_000, 150_000, size).round(), spouses)
    answers = (families.first_year <= year) & (year <= families.last_year)
    overlapping = len(np.unique(families.panel[answers]))
    woman_leads = families.single | (own > spouses)
    shared: Record = {
        "famid": np.arange(size) + 1,
        "year": year,
        "panel": families.panel,
        "icswt26": (generator.uniform(700, 1_700, size) / overlapping / scale).round(1),
        "pvreg25": np.where(chance(0.003), 97, families.province_in(year)),
        "marst26": np.where(families.single, 6, np.where(year >= families.wedding_year, 1, 2)),
        "earng46": own + spouses,
    }
    woman = _woman(generator, families, year, lived, prices) | {"earng42": own, "rmjce26": 2 - woman_leads}
    spouse = _spouse(families, year, lived) | {"earng42": spouses, "rmjce26": 1 + woman_leads}
    members = [(woman, answers), (spouse, answers & ~families.single & ~chance(0.01))]
    for order in range(MOST_CHILDREN):
        age = year - families.births[:, order]
        child = {"sex99": 1 + (shared["famid"] + order) % 2, "age26": age, "rmjce26": 3, "immst15": 2, "marst26": 6}
        members.append((child, answers & (age >= 0) & (age <= 19)))
    frames = []
    for number, (member, present) in enumerate(members):
        record: Record = NOT_APPLICABLE | {"noccds6": "9999", "noccde6": "9999"} | shared | member
        record |= {"personid": shared["famid"] * 10 + number + 1, "relag44": record["rmjce26"]}
        columns = {name: np.broadcast_to(values, size)[present] for name, values in record.items()}
        frames.append(
            pd.DataFrame({name: v if v.dtype.kind == "U" else v.astype(float) for name, v in columns.items()})
        )
    return pd.concat(frames)


def _woman(generator: np.random.Generator, families: Families, year: int, lived: Year, prices: float) -> Record:
    size, works = len(families), lived.works

    def chance(probability: float) -> Mask:
        return generator.random(size) < probability

    def employed(probability: float) -> Floats:
        return np.where(works & chance(probability), 1.0, 3.0)

    slip = generator.choice([1, 0.1, 10], size, p=[1 - 2 * MISREPORTED_WAGES, MISREPORTED_WAGES, MISREPORTED_WAGES])
    wage = np.where(
        works & ~chance(0.004), np.minimum(lived.wage * slip * prices, 990).round(2), NOT_APPLICABLE["cmphrw28"]
    )
    weeks = np.minimum(52, np.ceil(lived.hours / 28))
    group = np.where(works, np.where(chance(0.012), 46, generator.integers(1, 46, size)), 99)
    occupation = np.where(
        works, np.where(chance(0.018), "E217", generator.choice(["B211", "D112", "G311"], size)), "9999"
    )
    # Part-time work before a first full-time job counts for nothing in the survey's measure of experience.
    never_full_time = np.arange(size) % 97 == 0
    return {
        "sex99": 2,
        "age26": year - families.born,
        "immst15": np.where(families.immigrant, 1, 2),
        "yrschl18": np.where(
            chance(0.003) & (year > families.first_year), np.maximum(lived.schooling - 3, 0), lived.schooling
        ),
        "yrxfte11": np.where(never_full_time, 0, lived.experience),
        "majri42": np.where(chance(0.055), 3, np.where(works, 2, 4)),
        **dict.fromkeys(("nocgls6", "nocgle6"), group),
        **dict.fromkeys(("noccds6", "noccde6"), occupation),
        "cmphrw28": wage,
        "alhrwk28": np.where(chance(0.004), 0, lived.hours),
        "wksem28": weeks,
        "wksuem28": np.where(works & chance(0.3), 52 - weeks, 0),
        "ml04v28": employed(0.95),
        "ml08v28": employed(0.93),
    }


def _spouse(families: Families, year: int, lived: Year) -> Record:
    age = year - families.spouse_born
    return {
        "sex99": 1,
        "age26": age,
        "immst15": np.where(families.immigrant, 1, 2),
        "yrschl18": families.spouse_schooling + (year > families.first_year + 1) * (np.arange(len(families)) % 12 == 0),
        "wksuem28": np.where(age > OLDEST_INTERVIEWED, NOT_APPLICABLE["wksuem28"], lived.spouse_weeks_unemployed),
    }
