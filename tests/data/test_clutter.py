"""Tables as statistical agencies publish them: what is around and among the numbers."""

import csv
import io
import random
import zipfile
from contextlib import suppress

import numpy as np
import openpyxl
import pandas as pd
import pytest

from restudy import StudyError
from restudy.data.read.files import read_files
from restudy.data.sources import Reading

NAMES = ["region", "x", "y"]
BODY = [["North", 1.5, 10], ["South", 2.25, 20], ["East", 3, 35], ["West", 4.5, 41]]
TOTAL = [11.25, 106]
TABLES = {
    "title and source": [["Table 1. Pay, by region"], [], NAMES, *BODY, ["Source: a survey, 2001"]],
    "footnotes": [
        NAMES,
        *BODY,
        [],
        ["Footnotes:"],
        *([j, f"Note {j}, which is long,\nand wraps."] for j in range(1, 9)),
    ],
    "legend": [NAMES, *BODY, [], ["Symbol legend:"], ["..", "not available"], ["E", "use with caution"]],
    "data bank": [
        NAMES,
        *BODY,
        *[["", "", ""]] * 3,
        ["Data from database: WDI", "", ""],
        ["Last Updated: 06/28/2024", "", ""],
    ],
    "total last": [NAMES, *BODY, ["TOTAL", *TOTAL]],
    "total first": [NAMES, ["All regions", *TOTAL], *BODY],
    "mean last": [NAMES, *BODY, ["Total", 2.8, 26.5], ["* Rounded."]],
    "subtotals": [NAMES, *BODY[:2], ["Total A", 3.75, 30], *BODY[2:], ["B total", 7.5, 76], ["Grand total", *TOTAL]],
    "unlabelled sum": [NAMES, *BODY, ["", *TOTAL], ["1. Provisional data."]],
    "total and mean": [NAMES, *BODY, ["Total (1)", *TOTAL], ["Average", 2.81, 26.5], ["Source:", "Eurostat", 2024]],
    "numbered columns": [NAMES, ["", "(1)", "(2)"], *BODY],
    "units": [NAMES, ["", "Dollars", "Percent"], *BODY],
    "spanning": [["", "Pay", ""], NAMES, *BODY],
    "split names": [["region", "Pay", ""], ["", "x", "y"], *BODY],
    "signs": [NAMES, *([name, f"{x} %", f"${y}.00"] for name, x, y in BODY)],
    "flags": [NAMES, ["North", "1.5 p", "10*"], ["South", "2.25E", "20 (e)"], *BODY[2:]],
}


def write(path, rows, delimiter=",", **keys):
    if path.suffix == ".xlsx":
        book = openpyxl.Workbook()
        for row in rows:
            book.active.append(row)
        book.save(path)
    else:
        csv.writer(text := io.StringIO(), delimiter=delimiter, **keys).writerows(rows)
        path.write_bytes(text.getvalue().encode())
    return path


def read(path, names=NAMES, **reading):
    return read_files([path], Reading(**reading), names)


@pytest.mark.parametrize("form", ["commas", "quoted", "tabs", "xlsx"])
@pytest.mark.parametrize("name", TABLES)
def test_the_table_is_found_and_what_is_skipped_is_named(tmp_path, name, form):
    keys = {"quoted": {"quoting": csv.QUOTE_ALL}, "tabs": {"delimiter": "\t"}}.get(form, {})
    table = read(write(tmp_path / ("a.xlsx" if form == "xlsx" else "a.csv"), TABLES[name], **keys))
    assert table.frame.to_numpy().tolist() == BODY
    assert table.notes


@pytest.mark.parametrize(
    "rows",
    [
        [*BODY, ["Zimbabwe", "", ""]],
        [*BODY, [], ["New Zealand", 5, ""]],
        [*BODY, ["Source", 5, 6]],
        [*BODY[:2], ["Total", 7, 8], *BODY[2:]],
        [*BODY, ["Total population", 9, 9]],
        [*BODY[:2], ["Total", 3.75, 30], *BODY[2:], ["Total", 7.5, 76]],
        [["North", "..", ".."], *BODY],
        [["North", "-", "-"], *BODY],
        [["North", "absent", "absent"], *BODY],
        [["Abbey", 1, 3.2], ["Acorn", 0, 4.4], ["All Saints", 1, 5.1], *BODY],
        [*BODY, ["Champ sur Drac", "", ""]],
    ],
)
@pytest.mark.parametrize("suffix", ["csv", "xlsx"])
def test_rows_that_may_be_data_stay(tmp_path, rows, suffix):
    table = read(write(tmp_path / f"a.{suffix}", [NAMES, *rows]))
    assert table.frame.region.tolist() == [row[0] for row in rows if row]
    assert ("totals: drop" in " ".join(table.notes)) == ("Total" in table.frame.region.tolist())


def test_keys_settle_totals_footers_and_names(tmp_path):
    path = write(tmp_path / "a.csv", [NAMES, *BODY, ["Total", 1, 1], ["Total", *TOTAL]])
    assert [len(read(path, **keys).frame) for keys in ({}, {"totals": "drop"}, {"footer": 3, "totals": "keep"})] == [
        6,
        4,
        3,
    ]
    path = write(tmp_path / "b.csv", BODY)
    assert read_files([path], Reading(names=NAMES), NAMES).frame.to_numpy().tolist() == BODY
    assert read(path, ["column_3"], header=0).frame.column_3.sum() == 106


@pytest.mark.parametrize("keys", [{}, {"header": (2, 3)}, {"header": 3}])
def test_names_that_repeat_under_a_spanning_row(tmp_path, keys):
    rows = [["Pay"], ["", "Men", "", "Women", ""], ["region", 2019, 2020, 2019, 2020], *([*row, 7, 8] for row in BODY)]
    for suffix in ("csv", "xlsx"):
        frame = read(write(tmp_path / f"a.{suffix}", rows), ["region", "Men 2020", "Women_2019"], **keys).frame
        assert frame.to_numpy().tolist() == [[name, y, 7] for name, _, y in BODY]


@pytest.mark.parametrize(
    ("text", "names"),
    [
        ("id   x     y\n 1  1.5    10\n 2  2.25   20 \n", ["x", "y"]),
        ("id x y\r\n1 1,5 10\r\n2 2,25 20\r\n", ["x", "y"]),
        ('"x" "y"\n"New York" 1.5 10\n"b" 2.25 20\n', ["x", "y"]),
        ("  1  1.5 10\n  2 2.25  20\n", ["column_2", "column_3"]),
    ],
)
def test_text_separated_by_spaces(tmp_path, text, names):
    (tmp_path / "a.txt").write_bytes(text.encode())
    assert read(tmp_path / "a.txt", names).frame.to_numpy().tolist() == [[1.5, 10], [2.25, 20]]


def test_eurostats_dimensions_flags_and_colons(tmp_path):
    (tmp_path / "a.tsv").write_text(
        "unit,geo\\time\t2019 \t2020 \nPC,AT\t1.5 bp\t: \nPC,BE\t: c\t-2 e\nPC,FR\t3 \t4 \n"
    )
    frame = read(tmp_path / "a.tsv", ["geo", "2019", "2020"]).frame
    assert frame.fillna({"2019": 0, "2020": 0}).to_numpy().tolist() == [["AT", 1.5, 0], ["BE", 0, -2], ["FR", 3, 4]]


@pytest.mark.parametrize(
    ("cells", "expected"),
    [
        (["$1,234.50", "-$2.00", "($3.25)"], [1234.5, -2, -3.25]),
        (["1\u202f234,5 €", "2,25 €", ".."], [1234.5, 2.25, np.nan]),
        (["1.5", "x", "F"], [1.5, np.nan, np.nan]),
        (["$5", "€6", "$7"], ["$5", "€6", "$7"]),
        (["5%", "0.06", "7%"], ["5%", "0.06", "7%"]),
        (["1(a)", "1(b)", "2(a)"], ["1(a)", "1(b)", "2(a)"]),
        (["$1,234", "$2,500", "$950"], [1234, 2500, 950]),
        (["12A", "12", "13"], ["12A", "12", "13"]),
        (["1.5", "-", "2.5"], ["1.5", "-", "2.5"]),
        (["NY", "NA", "CA"], ["NY", np.nan, "CA"]),
        (["ZA", "NA", "BW"], ["ZA", "NA", "BW"]),
        (["Que\u0301bec", "Québec", "Qu\u200bébec"], ["Québec"] * 3),
    ],
)
def test_cells(tmp_path, cells, expected):
    frame = read(write(tmp_path / "a.csv", [["id", "x"], *enumerate(cells)], "\t"), ["x"]).frame
    pd.testing.assert_series_equal(frame.x, pd.Series(expected, frame.index, name="x"), check_dtype=False)


def test_a_percent_sign_on_some_cells_of_a_workbook_is_not_taken_off(tmp_path):
    assert read(write(tmp_path / "a.xlsx", [["x"], [0.025], ["3.5%"], [0.04]]), ["x"]).frame.x[2] == "3.5%"


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("t\n2001 Q1\n2001 Q2\n", ["2001 Q1", "2001 Q2"]),
        ("t,x\na,1,\nb,2,\n", ["a", "b"]),
        ("t,start,\nA,1980,1981\nB,1982,1983\nC,1984,1985\n", [*"ABC"]),
    ],
)
def test_plain_files_that_resemble_clutter(tmp_path, text, expected):
    (tmp_path / "a.csv").write_text(text)
    assert read(tmp_path / "a.csv", ["t"]).frame.t.tolist() == expected


def test_a_workbooks_errors_hidden_sheets_and_other_sheets_are_named(tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["secret"])
    book.active.sheet_state = "hidden"
    for row in [NAMES, *BODY, ["Far", "#DIV/0!", "=1+1"]]:
        (book["Data"] if "Data" in book else book.create_sheet("Data")).append(row)
    book.save(tmp_path / "a.xlsx")
    notes = " ".join(read(tmp_path / "a.xlsx").notes)
    assert "x: an error such as #DIV/0! is read as missing in 1 cell" in notes
    assert "y: a formula with no stored value is read as missing in 1 cell" in notes
    with pytest.raises(StudyError, match="The other sheets are Sheet"):
        read(tmp_path / "a.xlsx", ["secret"])


@pytest.mark.parametrize("seed", range(150))
def test_a_random_plain_table_is_read_whole(tmp_path, seed):
    """Whatever its words and blanks look like."""
    generator = random.Random(seed)
    words = ["Notes", "all", "New York", "a, b", "x", "Sum up", "no", 'say "hi"', "Source", "2001m9"]
    kinds = {
        "number": lambda: round(generator.gauss(0, 50), 2) if generator.random() < 0.8 else "",
        "year": lambda: generator.randrange(1990, 2020),
        "word": lambda: generator.choice(words),
    }
    chosen = [generator.choice(["year", "word"]), *generator.choices(list(kinds), k=generator.randrange(4)), "year"]
    names = [f"v{position}" for position in range(len(chosen))]
    rows = [[kinds[kind]() for kind in chosen] for _ in range(generator.randrange(1, 9))]
    path = write(tmp_path / generator.choice(["a.csv", "a.xlsx"]), [names, *rows], generator.choice(",;\t|"))
    assert read(path, names).frame.astype(object).fillna("").to_numpy().tolist() == rows


@pytest.mark.parametrize("suffix", ["csv", "json", "xlsx", "zip", "feather"])
def test_a_mangled_file_never_gives_a_traceback(tmp_path, suffix):
    generator, path, frame = random.Random(1), tmp_path / f"a.{suffix}", pd.DataFrame(BODY, columns=NAMES)
    for _ in range(250 if suffix == "csv" else 40):
        rows = generator.choice(list(TABLES.values()))
        if suffix in ("json", "feather"):
            frame.to_json(path, orient="records") if suffix == "json" else frame.to_feather(path)
        elif suffix == "zip":
            with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
                archive.write(write(tmp_path / "a.csv", rows), "a.csv")
        else:
            write(path, rows, generator.choice(",;\t "))
        content = bytearray(path.read_bytes())
        for _ in range(generator.randrange(1, 5)):
            start = generator.randrange(len(content))
            content[start : start + generator.randrange(6)] = generator.choice(
                [b"", *(bytes([one]) for one in b'",;\n\r\t \x00\xe91')]
            )
        path.write_bytes(content)
        with suppress(StudyError):
            read(
                path,
                generator.sample(NAMES, 2),
                **generator.choice([{}, {}, {"header": 2}, {"header": (1, 2)}, {"footer": 2}]),
            )
