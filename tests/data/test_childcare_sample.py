"""The childcare study's own cleaning rules, on family histories small enough to work out by hand."""

import numpy as np
import pandas as pd
import pytest

from restudy import StudyError
from restudy.study.in_memory import clean_all
from restudy.study.loader import find_study, load_study

ADULT = {
    **{"panel": 3, "icswt26": 1, "immst15": 2, "marst26": 1, "pvreg25": 24, "yrschl18": 12, "yrxfte11": 10},
    **{"majri42": 2, "nocgls6": 5, "nocgle6": 5, "noccds6": "B211", "noccde6": "B211", "cmphrw28": 20},
    **{
        "alhrwk28": 1500,
        "wksem28": 52,
        "wksuem28": 0,
        "ml04v28": 1,
        "ml08v28": 1,
        "earng42": 30_000,
        "earng46": 70_000,
    },
}


def family(number, year, children=(), wife=None, husband=None, **shared):
    members = [
        {"sex99": 2, "age26": year - 1965, "rmjce26": 2, "relag44": 2} | (wife or {}),
        {"sex99": 1, "age26": year - 1962, "rmjce26": 1, "relag44": 1, "yrschl18": 15, "earng42": 40_000}
        | (husband or {}),
        *({"sex99": 2, "age26": age, "rmjce26": 3, "relag44": 3, "marst26": 6} for age in children),
    ]
    return [
        ADULT | {"personid": 10 * number + position, "famid": number, "year": year} | shared | member
        for position, member in enumerate(members)
    ]


@pytest.fixture
def build(tmp_path):
    def run(records):
        pd.DataFrame(records).to_csv(tmp_path / "extract.csv", index=False)
        file = load_study(find_study("childcare"), {"edtr": tmp_path / "extract.csv"})
        file.yaml.refuse(file.local_faults())
        return clean_all(file)["women"]

    return run


def test_a_family_history_worked_out_by_hand(build):
    records = [
        *family(1, 1998, [2, 6]),
        *family(1, 1999, [0, 3, 7], wife={"cmphrw28": 999.99, "alhrwk28": 0, "earng42": 0}, earng46=40_000),
        *family(1, 2002, [3, 6, 10, 18], husband={"wksuem28": 99}, pvreg25=35, marst26=2),
        *family(2, 2002, wife={"yrxfte11": 0, "noccds6": "", "noccde6": ""}, husband={"wksuem28": 12}),
    ]
    women = build(records).panel.frame
    cpi = pd.read_csv(find_study("childcare").parents[1] / "tables" / "cpi_province_1993_2004.csv", index_col="year")
    prices = np.array([cpi.QC[1998], cpi.QC[1999], 100, 100]) / 100
    expected = {
        "personid": [10, 10, 10, 20],
        "enfants_0_2": [1, 1, 0, 0],
        "enfants_3_5": [0, 1, 1, 0],
        "enfants_6_17": [1, 1, 2, 0],
        "age_h": [36, 37, 40, 40],
        "educ_h": [15] * 4,
        "sem_chom_h": [0, 0, 0, 12],
        "no_report_chom": [0, 0, 1, 0],
        "mariee": [1, 1, 0, 1],
        "qc": [1, 1, 0, 1],
        "garde": [0, 1, 0, 0],
        "participation": [1, 0, 1, 0],
        "rfam": 4 / prices,
        "lsalaireipc": np.log(np.array([20, np.nan, 20, 20]) / prices),
    }
    pd.testing.assert_frame_equal(women[list(expected)].reset_index(drop=True), pd.DataFrame(expected, dtype=float))


def test_every_cell_of_table_3_3(build):
    """Each line is a birth year from 1994 to 2004; each place a year from 1997 to 2004, with . before birth."""
    printed = """00000000 00111111 00111111 00111111 .0011111 ..011111 ...11111 ....1111 .....111 ......11 .......1"""
    cells = {
        (born, year): int(mark)
        for born, line in enumerate(printed.split(), 1994)
        for year, mark in enumerate(line, 1997)
        if mark != "."
    }
    for province in (24, 35):
        records = [row for born, year in cells for row in family(born, year, [year - born], pvreg25=province)]
        # No other income, so that the trims keep every row.
        women = build([row | {"earng46": row["earng42"]} for row in records]).panel.frame
        ours = {(int(row.famid), int(row.year)): row.garde for row in women.itertuples()}
        assert ours == {cell: exposed * (province == 24) for cell, exposed in cells.items()}


@pytest.mark.parametrize(
    ("change", "step"),
    [
        ({"wife": {"age26": 66}}, "Aged 18 to 65"),
        ({"wife": {"age26": 997}}, "Aged 18 to 65"),
        ({"wife": {"rmjce26": 3}}, "Major earner"),
        ({"wife": {"immst15": 1}}, "Not an immigrant"),
        ({"marst26": 4}, "In a couple"),
        ({"wife": {"majri42": 3}}, "Main income"),
        ({"wife": {"nocgle6": 46}}, "Not in farming"),
        ({"wife": {"noccds6": "E217"}}, "Not a childcare worker"),
        ({"pvreg25": 97}, "Known province"),
        ({"wife": {"age26": 20, "yrschl18": 16}}, "Consistent"),
        ({"wife": {"alhrwk28": 0}}, "Consistent"),
        ({"wife": {"cmphrw28": 999.99}}, "Consistent"),
        ({"wife": {"yrschl18": 11}}, "Consistent"),
        ({"wife": {"cmphrw28": 999.97}}, "Own answers"),
        ({"wife": {"yrxfte11": 98}}, "Own answers"),
        ({"earng46": 99999996}, "Own answers"),
        ({"husband": {"yrschl18": 99.8}}, "Spouse and children"),
        ({"husband": {"famid": 99}}, "Spouse and children"),
        ({"children": [998]}, "Spouse and children"),
    ],
)
def test_each_rule_drops_its_row_at_its_own_step(build, change, step):
    cleaned = build([*family(1, 2001), *family(1, 2002, **change), *family(2, 2002, pvreg25=48, yrschl18=9)])
    assert [stage for stage in cleaned.stages if stage.dropped][-1].label.startswith(step)
    assert (cleaned.stages[-1].rows, cleaned.stages[-1].units) == (2, 2)
    assert cleaned.panel.frame.year.tolist() == [2001, 2002]


def test_the_trims_use_statas_percentiles_and_keep_women_with_no_wage(build):
    records = [
        row for n in range(1, 201) for row in family(n, 2002, wife={"cmphrw28": n}, earng46=30_000 + (n + 100) % 200)
    ]
    women = build([*records, *family(500, 2002, wife={"cmphrw28": 999.99, "alhrwk28": 0}, earng46=30_100)]).panel.frame
    # Wages outside 2.5 and 198.5; other incomes, of which there are 201, outside 4 and 195.
    assert set(range(1, 201)) - set(women.famid) == {1, 2, 199, 200, 100, 101, 102, 103, 96, 97, 98, 99}
    assert 500 in set(women.famid)


@pytest.mark.parametrize(
    ("records", "message"),
    [
        (family(1, 2002) * 2, "Duplicate person-period: rows 1 and 3 both have personid 10 and year 2002"),
        (
            [*family(1, 2002), family(1, 2002)[1] | {"personid": 19}],
            "Row 1 has 2 relatives .* in famid 1 and year 2002",
        ),
        (family(1, 2002, pvreg25=25), "pvreg25 holds the unknown region 25 in 1 row, first in row 1"),
        (family(1, 2005), "no row for year 2005"),
        ([{k: v for k, v in row.items() if k != "majri42"} for row in family(1, 2002)], "no column 'majri42'"),
    ],
    ids=["duplicate", "two spouses", "province", "year", "column"],
)
def test_faults_of_the_extract_are_named(build, records, message):
    with pytest.raises(StudyError, match=message):
        build(records)
