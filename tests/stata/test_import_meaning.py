"""Do-files against what Stata's rules give by hand, and what the importer must leave out or refuse."""

import random
import re
import struct
import time
from contextlib import suppress
from pathlib import Path

import numpy as np
import pandas as pd
import pyreadstat
import pytest

from restudy.base.errors import StudyError
from restudy.cli.main import main
from restudy.estimators.fitting import fit_model
from restudy.stata.importer import import_do_file
from restudy.study.in_memory import InMemory
from restudy.study.loader import load_study
from restudy.study.published import matches

N = np.nan


@pytest.fixture
def imported(tmp_path):
    own = {"g": [1, 1, 1, N, N], "t": [1.0, 2, 4, 2, 1], "x": [3, N, 8, 5, 1], "y": [2.0, 1, 7, 4, 3]}
    pd.DataFrame(own).to_stata(tmp_path / "d.dta", write_index=False)
    pd.DataFrame({"g": [1, N], "x": [50.0, 60], "w": [7.0, 9]}).to_stata(tmp_path / "e.dta", write_index=False)

    def run(text, **defined):
        (tmp_path / "a.do").write_text(f"use d\n{text}\n")
        return import_do_file(tmp_path / "a.do", tmp_path / "a.yaml", defined=defined)

    return run


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("gen v = x > 4", [0, 1, 1, 1, 0]),
        ("gen v = x == g", [0, 0, 0, 0, 0]),
        ("gen v = !(x <= g) & y != .", [1, 1, 1, 0, 0]),
        ("gen v = 0\nreplace v = y if x >= 5", [0, 1, 7, 4, 0]),
        ("gen v = 0.1", [float(np.float32(0.1))] * 5),
        ("gen f = 0.1\ngen v = f == 0.1", [0] * 5),
        ("gen byte v = -y / 2", [-1, 0, -3, -2, -1]),
        ("gen v = max(x, y)", [3, 1, 8, 5, 3]),
        ("gen v = y\ndrop if x > 4", [2, 3]),
        ("bysort g (t): gen v = _n", [1, 2, 3, 2, 1]),
        ("bysort g (t): gen v = y[_n-1]", [N, 2, 1, 3, N]),
        ("sort x\ngen v = sum(y)", [5, 17, 16, 9, 3]),
        ("egen v = total(x), by(g)", [11, 11, 11, 6, 6]),
        ("keep if g == 1\ntsset t\ngen v = L2.y", [N, N, 1]),
        ("sum y\nlocal m = r(max)\nkeep if y < 4\ngen v = y - `m'", [-5, -6, -4]),
        ("sum y\nscalar m = r(max)\nuse e, clear\ngen v = w - m", [0, 2]),
        ("merge m:1 g using e\ngen v = x + w", [10, N, 15, 14, 10]),
        ("drop x\nmerge m:1 g using e\ngen v = x", [50, 50, 50, 60, 60]),
        ("drop x\nappend using e\ngen v = x", [N] * 5 + [50, 60]),
        ("collapse (sum) v=y, by(g)\nkeep if _n == 2", [7]),
        ("recode x (min/3 = 0) (3 5 = 1) (. = 9), gen(v)", [0, 9, 8, 1, 0]),
        ("xtile v = x, nq(2)", [1, N, 2, 2, 1]),
        ("keep if g == 1\nkeep g t y\nreshape wide y, i(g) j(t)\ngen v = y4 - y1", [5]),
        ("tab t, gen(d)\ngen v = d3", [0, 0, 1, 0, 0]),
        ("reg y\npredict v, resid", [float(np.float32(y - 3.4)) for y in (2, 1, 7, 4, 3)]),
        ("gen v = 0\nlevelsof t, local(all)\nforeach k of local all {\nreplace v = v + `k'\n}", [7] * 5),
        ("program p\nsyntax varlist, By(real)\ngen v = `varlist' * `by'\nend\np t, b(2)", [2, 4, 8, 4, 2]),
        ("#delimit ;\ngen v = /* a */ t\n + 1; * no; #delimit cr\ncap drop absent", [2, 3, 5, 3, 2]),
        ("if 1 > 2 {\ngen v = 1\n}\nelse if 2 > 1 {\ngen v = 2\n}\nelse {\ngen v = 3\n}", [2] * 5),
        ("gen v = x\nreplace v = . if v == 8\nreplace v = v[_n-1] if missing(v)", [3, 3, 3, 5, 1]),
        ("gen v = y\nbysort g (t): replace v = v[_n-1] if t > 1", [2, 2, 2, 3, 3]),
        ("keep if g == 1\ntsset t\ngen v = y\nreplace v = L.v if t > 1", [2, 2, N]),
        ("gen v = y\nreplace v = v[_n+1]", [1, 7, 4, 3, N]),
        ("xi i.t\negen v = rowtotal(_It*)\nreplace v = v + _It_4", [0, 1, 2, 1, 0]),
        ("ren y yearly\nxi i.t*yearly\ngen v = _ItXyearl_2", [0, 1, 0, 4, 0]),
        ("xi i.t*i.y\ngen v = _ItXy_4_7", [0, 0, 1, 0, 0]),
        ('gen s = cond(t > 1, "2/1/1960", "Mar 2, 1960")\ngen v = date(s, "MDY")', [61, 31, 31, 31, 61]),
        ("xi, prefix(d) noomit i.g\ngen v = dg_1", [1, 1, 1, N, N]),
        ('tostring x, gen(s) format(%02.0f)\ngen v = (s == "03") + 2 * (s == ".")', [1, 2, 0, 0, 0]),
        ('tostring t, replace\nreplace t = t + "%"\ndestring t, gen(v) ignore("%")', [1, 2, 4, 2, 1]),
        ('label define a 1 "x y" 2 b\nlabel values t a\ndecode t, gen(s)\ngen v = length(s)', [3, 1, 0, 1, 3]),
        ("merge m:1 g using e, update\ngen v = x", [3, 50, 8, 5, 1]),
        ("merge m:1 g using e, update replace nogen\ngen v = x", [50, 50, 50, 60, 60]),
        ("replace g = 2 in 3\nmerge m:1 g using e, keep(master) nogen\ngen v = y", [7]),
        ("merge g using e, keep(w) nokeep\ngen v = w", [7, 7, 7, 9, 9]),
        ("use e, clear\nkeep in 1\nren g h\nsave f\nuse d\nkeep in 1/3\nmmerge g using f, um(h)\ngen v = w", [7] * 3),
        ("reg y x\nreplace x = 0\ngen v = e(sample)", [1, 0, 1, 1, 1]),
        ("reg y x\nkeep if t < 4\nsum y if e(sample)\ngen v = r(mean)", [3] * 4),
        ("reg y\nlocal b = _b[_cons]\ngen v = round(10 * `b') + e(N)", [39] * 5),
        (
            "ren (x y) a_=\nren a_* *_b\nren *_b, upper\norder X_B, after(Y_B)\negen v = rowfirst(Y_B-X_B)",
            [2, 1, 7, 4, 3],
        ),
        ("egen v = anymatch(g x), values(1 5)\negen m = rowmiss(g x)\nreplace v = v + m", [1, 2, 1, 2, 2]),
        ("egen v = cut(y), at(1 3 7)", [1, 1, N, 3, 3]),
        ("clonevar v = x\nmvdecode v, mv(1 3)\nmvencode v, mv(0)", [0, 0, 8, 5, 0]),
        ("winsor2 y, cuts(30 70)\ngen v = y_w", [2, 2, 4, 4, 3]),
        ("duplicates tag t, gen(v)", [1, 1, 0, 1, 1]),
        ("recode t 1 2 = 0 4=1, gen(v)", [0, 0, 1, 0, 0]),
        ("sum x [aw=t]\ngen v = r(mean)", [5.75] * 5),
        ("cap confirm string variable x\ngen v = _rc > 0\nkdensity y\npca x y\nsvmat m", [1] * 5),
        ("keep if t > 1\nsave data/f\nuse C:/project/data/f\ngen v = t", [2, 4, 2]),
        ('gen s = cond(t > 1, "a", "1")\ndestring, replace\ngen v = missing(s)', [0] * 5),
        ("replace y = 2 * y\nsave, replace\nuse d\ngen v = y", [4, 2, 14, 8, 6]),
        ("keep if g == 1\nren (x y) (v1 v9)\nren v9 z\nreshape long v, i(t) j(j)", [3, N, 8]),
        (
            'gen v = 1\ncap {\nconfirm string variable y\nreplace v = 2\n}\ncap {\nerror 1\n}\ncap replace v = "a"',
            [1] * 5,
        ),
        ("isid y, sort\ngen v = _n", [2, 1, 5, 4, 3]),
        ("replace x = runiform()\ndrop x\nappend using e\ngen v = x", [N] * 5 + [50, 60]),
        ("set varabbrev off\ngen male = 1\nscalar m = 2\ncap drop mal\ngen v = m + male", [3] * 5),
        ('foreach k in 1 {\n}\ngen str1 s = "ab"\ngen v = length(s) + 0`k\'', [1] * 5),
        ("program p\ntempvar a\ngen `a' = 9\nend\np\negen v = rownonmiss(*)", [4, 3, 4, 3, 3]),
        ("gen v = x > 4 & x != .", [0, 0, 1, 1, 0]),
        ("gen v = !(x > 4 & x != .)", [1, 1, 0, 0, 1]),
        ("sum y\nsum y if y > r(mean)\ngen v = r(min)", [4] * 5),
        ('#delimit ;\nesttab, title("a\nb");\n* it is 5" long;\n#delimit cr\ngen v = 1', [1] * 5),
        ("sum t\ngen y`r(max)' = 1\ngen v = y4", [1] * 5),
        ("keep in 1\nren (x y) (a1b a2b)\nreshape long a@b, i(t)\ngen v = ab * _j", [3, 4]),
        ("gen v = t\npreserve\nkeep in 1\nrestore", [1, 2, 4, 2, 1]),
        ("sum y, detail, if t == 2\ngen v = r(mean)", [2.5] * 5),
        ('gen s = cond(t > 1, "a", "b")\nencode(s), gen(v)\ndrop(x y)', [2, 1, 1, 1, 2]),
        ("append using e e, gen(v)", [0] * 5 + [1, 1, 2, 2]),
        ("clear\nappend using e e, gen(v)", [1, 1, 2, 2]),
        ("keep if g == 1\ntsset t\ngen v = y\nreplace v = L.v + L.x if t == 2", [2, 5, 7]),
        ("gen v = y\nbysort g (t): replace v = v + v[_n-1] if t == 2", [2, 3, 7, 7, 3]),
        ("gen v = y\nreplace v = v - v[1] if _n > 1", [2, -1, 5, 2, 1]),
        ("reg y x\nlistcoef\nsgmediation y, iv(x) mv(t)\nnnmatch y t x\ngen v = t", [1, 2, 4, 2, 1]),
    ],
)
def test_data_commands_keep_statas_meaning(imported, tmp_path, text, expected):
    found = imported(f"{text}\neststo m: reg v")
    assert not found.models[-1].fault
    (tmp_path / "a.yaml").write_text(found.text)
    data = InMemory(load_study(tmp_path / "a.yaml"))
    frame = data.cleaned(data.study.data_name(data.study.models["m"].data)).frame
    np.testing.assert_array_equal(frame["v"], expected)


@pytest.mark.parametrize(
    "text",
    [
        "mystery y",
        "replace x = runiform()",
        "keep if runiform() < 0.5",
        "replace x = x[_n-1] + 1 if g == .",
        "replace x = x / x[1]",
        "replace x = x[_n-1] + 1 if t > 1",
        "replace x = 0 if x[_n-1] == 3",
        "nnmatch y t x, keep(d) replace\nuse d",
        "xtserial y\nreplace x = _n",
        "mvdecode x, mv(1 = .a)",
        "ipolate x t, replace",
        "if c(os) == 1 {\nreplace x = 1\n}",
        "do absent",
        'replace x = date("010260", "MDY")',
        "cap assert y < 3\nif !_rc replace x = 1",
        "save D\nuse d",
        "copy e.dta d.dta, replace\nuse d",
        "statsby, saving(d): reg y\nuse d",
        "reg y x (t g)",
        "ivregress gmm y (x = t g), wmatrix(unadjusted) robust",
        "regsave",
        "postfile h x y using d\nuse d, clear",
        "reg y x, mystery",
        "reg y x $controls",
        "reg y x [iw=t]",
    ],
)
def test_what_is_not_translated_spoils_the_models_that_need_it(imported, text):
    found = imported(text if text.startswith(("reg ", "ivregress")) else f"{text}\nreg y x")
    assert not found.text
    assert re.search(r"because of a\.do, line [23]", found.summary[-2])


def test_a_fault_spoils_nothing_else_and_nothing_is_run(imported, tmp_path):
    found = imported("gen u = runiform()\ngen idle = 1\nerase d.dta\nsave new\nscatter y x\nreg y x $c\nreg y u", c="t")
    assert [bool(one.fault) for one in found.models] == [False, True]
    assert "y ~ x + t" in found.text
    assert "idle" not in found.text
    assert sorted(path.name for path in tmp_path.iterdir()) == ["a.do", "d.dta", "e.dta"]


@pytest.mark.parametrize(
    "text", ["while 1 {\n}", "do a", "local a x\nwhile 1 {\nlocal a `a'`a'\n}", "forvalues i = 1/1e9 {\n}"]
)
def test_what_never_ends_is_refused(imported, text):
    with pytest.raises(StudyError, match=r"a\.do, line \d"):
        imported(text)


def test_a_captured_block_is_in_doubt_after_a_check(imported):
    found = imported("cap reg y absent\ncap {\nassert y < 3\nreplace x = 1\n}\nreg y x\nreg y t")
    assert [bool(one.fault) for one in found.models] == [True, False]


@pytest.mark.parametrize(
    ("start", "name", "step"),
    [
        ("local n 1", "`n'", "local ++n"),
        ("global n 1", "$n", "global n = $n + 1"),
        ("scalar n = 1", "`=n'", "scalar n = n + 1"),
        ("local n 1\nlocal m 1", "`n'", "local n `m'\nlocal m 2"),
    ],
)
def test_a_loop_of_unknown_length_spoils_what_its_later_passes_change(imported, start, name, step):
    loop = f"foreach k in `r(unknown)' {{\nreplace a{name} = 0\nreg y t\n{step}\n}}"
    found = imported(f"gen a1 = x\ngen a2 = x\n{start}\n{loop}\nreg y a2\nreg y x")
    assert [bool(one.fault) for one in found.models] == [True, True, False]


def test_matching_spoils_the_weights_of_an_earlier_one(imported):
    found = imported("gen _weight = t\npsmatch2 g x\nreg y x [aw=_weight]\nreg y x")
    assert [bool(one.fault) for one in found.models] == [True, False]


def test_a_file_of_stata_6_remembers_its_panel(imported, tmp_path):
    fields = [b"id".ljust(9, b"\0"), b"y".ljust(9, b"\0")]
    head = bytes([108, 2, 1, 0]) + struct.pack("<hi", 2, 4) + bytes(81 + 18) + b"ff" + b"".join(fields) + bytes(6)
    head += b"%9.0g".ljust(12, b"\0") * 2 + bytes(2 * 9 + 2 * 81)
    characteristic = b"_dta\0junkiis\0junk.id\0"
    head += struct.pack("<bh", 1, len(characteristic)) + characteristic + bytes(3)
    (tmp_path / "old.dta").write_bytes(head + struct.pack("<8f", 1, 2, 1, 3, 2, 5, 2, 8))
    assert imported("use old\nxtreg y, fe").models[0].identifiers == {"id": "id"}


def test_a_value_that_doubles_is_given_up(imported):
    assert not imported("sum y\nlocal a = r(mean)\nforv i = 1/40 {\nlocal a = `a' + `a'\n}\nreg y if y > `a'").text


def test_a_text_file_keeps_its_codes(imported, tmp_path):
    (tmp_path / "c.csv").write_text("s,id,z,p\nNA,1000000000001,01,5%\nEU,1000000000002,02,6%\n")
    (tmp_path / "a.yaml").write_text(
        imported('import delimited c\ngen v = (s == "NA") + mod(id, 10) + z + length(p)\nreg v').text
    )
    assert list(InMemory(load_study(tmp_path / "a.yaml")).cleaned("c").frame["v"]) == [5, 6]


def test_special_missing_values_are_not_taken_for_one(imported, tmp_path):
    pyreadstat.write_dta(pd.DataFrame({"e": [1, "a", 2]}), str(tmp_path / "s.dta"), missing_user_values={"e": ["a"]})
    for text in ("recode e (. = 0)", "gen h = e\ndrop if h == .", "bysort e: keep if _n == 1"):
        assert "special missing" in imported(f"use s\n{text}\nreg e").summary[-2]


def test_terms_tests_and_tables(imported):
    found = imported(
        "xi: reg y i.t*x\nreg y i.t, nocons\neststo m: reg y c.x##c.x [pw=t]\ntest x c.x#c.x\nlincom 2*x\nesttab m, se"
    )
    assert [one.keys["formula"] for one in found.models] == [
        "y ~ C(t) + x + C(t):x",
        "y ~ 0 + I(t == 2) + I(t == 4)",
        "y ~ x + I(x ** 2)",
    ]
    keys = found.models[-1].keys
    assert (keys["vcov"], keys["combinations"]) == ("robust", {"lincom_1": "2*x"})
    assert keys["tests"] == {"test_1": ["x", "`I(x ** 2)`"]}
    assert "beneath: std_error" in found.text


def test_a_loops_tables_are_read_from_smcl(imported, tmp_path):
    imported("foreach v in x t {\nreg y `v'\n}")
    table = "{{txt}}   y {{c |}} Coef. Std. Err.\n{{hline 9}}{{c +}}{{hline 9}}\n   {} {{c |}}{{res}} {} .5 1.0 0.3\n\n"
    echo = "{smcl}\n{com}. use d\n. foreach v in x t {c -(}\n{txt}  2{com}. reg y `v'\n  3. {c )-}\n"
    (tmp_path / "a.smcl").write_text(echo + table.format("x", "-.25") + table.format("t", "1.50"))
    text = import_do_file(tmp_path / "a.do", tmp_path / "a.yaml", tmp_path / "a.smcl").text
    assert '{model: y, term: x, estimate: "-.25"' in text
    assert "{model: y_2, term: t, estimate: 1.50" in text


def test_a_long_package_imports_quickly(imported):
    start = time.process_time()
    found = imported("\n".join(f"gen v{n} = x * {n}" + f"\nreg y v{n}" * (n % 9 == 0) for n in range(4_500)))
    assert sum(not one.fault for one in found.models) == 500
    assert time.process_time() - start < 10


@pytest.mark.slow
def test_random_text_ends_in_a_study_or_a_refusal(imported):
    draw = random.Random(1)
    heads = "gen v =|replace x =|reg y|keep if|local a|foreach a in|if|egen v =|merge|collapse|test|by g:|"
    heads += "sum|ren|forv i =|use|xtreg y|predict|"
    parts = "x y t i.g L.x c.x#c.y ( ) [ ] { } , = == + - ^ ! & \" ` ' `a' $b /* */ /// : . 1 0 1e999 "
    parts += "_n if in using mean( r(N) \n"
    for _ in range(300):
        lines = [
            " ".join([draw.choice(heads.split("|")), *draw.choices(parts.split(" "), k=draw.randrange(6))])
            for _ in range(2)
        ]
        with suppress(StudyError):
            imported("\n".join([*lines, "reg y x"]))


def test_the_manuals_example_matches_its_log(tmp_path, monkeypatch, capsys):
    page = (Path(__file__).parents[2] / "docs" / "import.md").read_text()
    for name, text in re.findall(r"`([\w.]+)`:\n\n```\w*\n(.*?)```", page, re.DOTALL):
        (tmp_path / name).write_text(text)
    monkeypatch.chdir(tmp_path)
    arguments = re.search(r"^restudy (import .*)", page, re.MULTILINE)[1].split()
    assert main(arguments) == 0
    assert "parts from" not in capsys.readouterr().out
    data = InMemory(load_study(tmp_path / "wages.yaml"))
    result = fit_model(data.cleaned("wages").panel, data.study.models["base"])
    verdicts = [
        matches(text, one.ours(result, key)) for one in data.study.published for key, text in one.figures.items()
    ]
    assert verdicts == [True] * 5
    assert main(arguments) == 2

    (tmp_path / "wages.do").write_text((tmp_path / "wages.do").read_text().replace("> 12", "> 11"))
    assert main([*arguments, "--force"]) == 0
    assert "parts from the do-file at wages.do, line 2" in capsys.readouterr().out
