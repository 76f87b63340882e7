"""Estimation commands against their own formulas, and what follows them in the data and in a log."""

import re

import numpy as np
import pandas as pd
import pytest

from restudy.estimators.fitting import fit_model
from restudy.stata.importer import import_do_file
from restudy.study.in_memory import InMemory
from restudy.study.loader import load_study


@pytest.fixture(scope="module")
def panel():
    draw = np.random.default_rng(1)
    own = pd.DataFrame({"i": np.repeat(np.arange(30), 6), "t": np.tile(np.arange(1, 7), 30)})
    own["z"], own["n"], own["g"] = draw.normal(size=180), draw.poisson(3, 180), own.i % 3 * 2 + own.i % 3 // 2
    own["x"] = own.z + draw.normal(size=180)
    own["y"] = own.x + own.i / 10 + draw.normal(size=180)
    return own


@pytest.fixture
def imported(tmp_path, panel):
    panel.to_stata(tmp_path / "d.dta", write_index=False)

    def run(text, log=None):
        (tmp_path / "a.do").write_text(f"use d\nxtset i t\n{text}\n")
        (tmp_path / "a.log").write_text(f". use d\n. xtset i t\n{log}")
        found = import_do_file(tmp_path / "a.do", tmp_path / "a.yaml", log and tmp_path / "a.log")
        (tmp_path / "a.yaml").write_text(found.text)
        return found

    return run


def last_model(tmp_path, found):
    data = InMemory(load_study(tmp_path / "a.yaml"))
    model = data.study.models[found.models[-1].name].model_copy(update={"diagnostics": False})
    return data.cleaned(data.study.data_name(model.data)), model


def within(panel, name):
    return (panel[name] - panel.groupby("i")[name].transform("mean")).to_numpy()


@pytest.mark.parametrize(
    ("command", "keys"),
    [
        ("ppmlhdfe n x, a(i t)", {"estimator": "poisson", "absorb": ["i", "t"], "vcov": "robust"}),
        ("xtpoisson n x, fe irr", {"estimator": "poisson", "absorb": ["i"], "vcov": "iid"}),
        ("reghdfe y x, a(i) nocons", {"formula": "y ~ x"}),
        ("xtivreg2 y (x = z), fd", {"formula": "D_y ~ [D_x ~ D_z]"}),
        (
            "xtabond2 y L.y x z, gmm(L.y, c) gmm(x, lag(2 3)) iv(z) two r",
            {"formula": "y ~ lag(y) + x + z", "method": "system", "lags": {"y": "2..", "x": "2..3"}, "collapse": ["y"]},
        ),
        ("csdid y x, i(i) t(t) g(g) method(reg) notyet", {"adjustment": "regression", "controls": "not_yet"}),
        (
            "replace g = . if g == 0\ndid_imputation y i t g, c(x) pre(1) h(0/2)",
            {"formula": "y ~ x", "window": [-1, 2]},
        ),
        ("rddensity x, c(1) p(1) plot", {"method": "local_polynomial", "cutoff": "1", "order": "1"}),
        ("sqreg y x, q(75 25) r(30)", {"quantiles": ["0.25", "0.75"], "vcov": "bootstrap", "replications": 30}),
        ("reg y ib2.t i.t#c.x", {"formula": "y ~ C(t, 2) + C(t, 2):x"}),
        ("reg y x L.x i.t\ntestparm L(0/1).x i.t", {"tests": {"test_1": ["x", "L_x", "`C(t)`"]}}),
        ("xi: reg y x i.t\ntestparm x _It*", {"tests": {"test_1": ["x", "`C(t)`"]}}),
        ("reg y x, robust, if t > 1 & t < .", {"vcov": "robust", "where": "t > 1 and present(t)"}),
        ("ivregress 2sls y (x = z), perfect", {"formula": "y ~ [x ~ z]"}),
        ("reg y x z\nnlcom (_b[x] + 1)/(1 - _b[z])", {"combinations": {"nlcom_1": "(x + 1)/(1 - z)"}}),
        ("logit n x, or", {"formula": "any_n ~ x"}),
        ("bysort g: reg y x", {"by": ["g"]}),
        ("reghdfe y x, a(i t t#c.z t#c.n)", {"absorb": ["i", "t[z, n]"]}),
        ("char t[omit] 3\nxi: reg y I.t", {"formula": "y ~ C(t, 3)"}),
    ],
)
def test_a_commands_options_become_keys(imported, command, keys):
    (model,) = imported(command).models
    assert not model.fault
    assert {key: model.keys[key] for key in keys} == keys


@pytest.mark.parametrize(
    "command",
    [
        "xtpoisson n x",
        "xtabond2 y L.y x, gmm(L.y) r",
        "xtabond2 y L.y x, gmm(L.y) iv(x, eq(level)) r",
        "xtabond2 y L.y x, gmm(L.y) iv(x) r orthogonal",
        "csdid y x, i(i) t(t) g(g) method(drimp)",
        "did_imputation y i t g",
    ],
)
def test_a_model_that_restudy_lacks_is_left_out(imported, command):
    assert not imported(command).text


@pytest.mark.parametrize(
    ("command", "factor"),
    [
        ("xtivreg2 y (x = z), fe cl(i)", 1),
        ("xtivreg2 y (x = z), fe cl(i) small", 30 / 29),
        ("ivreghdfe y (x = z), a(i) cl(i)", 30 / 29 * 179 / 178),
    ],
)
def test_the_factor_of_a_panel_with_instruments(imported, tmp_path, panel, command, factor):
    y, x, z = (within(panel, name) for name in "yxz")
    scores = (z * (y - x * (z @ y) / (z @ x))).reshape(30, 6).sum(1)
    cleaned, model = last_model(tmp_path, imported(command))
    (row,) = (one for one in fit_model(cleaned.panel, model).estimate_rows if (one.term, one.equation) == ("x", "main"))
    assert row.std_error == pytest.approx(np.sqrt(factor * scores @ scores) / abs(z @ x))


def test_errors_that_are_not_statas_are_told(imported):
    assert "The errors of a.do, line 3 are not Stata's" in imported("bsqreg y x").summary[0]


@pytest.mark.parametrize(
    "text",
    [
        "xtreg y x, fe\npredict b\npredict u, u\npredict e, e",
        "areg y x, a(i)\npredict b\npredict u, d\npredict e, r",
        "reghdfe y x, a(i) res(e)\ngen b = _b[_cons] + _b[x] * x\npredict u, d",
    ],
)
def test_predictions_after_absorbed_effects(imported, tmp_path, panel, text):
    y, x = within(panel, "y"), within(panel, "x")
    index = panel.y.mean() + (slope := x @ y / (x @ x)) * (panel.x - panel.x.mean())
    frame = last_model(tmp_path, imported(f"{text}\nreg b u e"))[0].frame
    expected = [index, panel.y - index - (y - slope * x), y - slope * x]
    np.testing.assert_allclose(frame[["b", "u", "e"]].T, expected, atol=1e-5)


def test_tests_combinations_and_margins_are_read_from_a_log(imported):
    commands = ["qui reg y x z", "test x z", "lincom x + z", "margins, dydx(x)"]
    rule = "-------------+----------------------------------------------------------------\n"
    outputs = [
        "",
        "\n ( 1)  x = 0\n ( 2)  z = 0\n\n       F(  2,   177) =   61.25\n            Prob > F =    0.0000\n",
        "\n ( 1)  x + z = 0\n\n           y |      Coef.   Std. Err.      t    P>|t|\n"
        f"{rule}         (1) |   1.012345   .1012345    10.00   0.000\n",
        "             |            Delta-method\n             |      dy/dx   std. err.      t    P>|t|\n"
        f"{rule}           x |   1.098765   .0987654    11.12   0.000\n",
    ]
    log = "".join(f". {command}\n{output}\n" for command, output in zip(commands, outputs, strict=True))
    text = imported("\n".join(commands), log).text
    assert "statistic: wald, term: test_1, value: 61.25, p_value: 0.0000" in text
    assert "term: lincom_1, estimate: 1.012345, std_error: " in text
    assert 'term: x, estimate: 1.098765, std_error: ".0987654", equation: margins' in text


def test_a_table_drops_terms(imported):
    assert "terms: [x]" in imported("reg y x z i.t\nesttab, drop(z _cons *.t)").text


def test_an_unknown_command_spoils_the_macros_that_it_may_set(imported, tmp_path):
    (tmp_path / "choose.ado").write_text("program choose\nmata: 1\nglobal b z\nend\n")
    (tmp_path / "twice.ado").write_text("program twice\nreplace `1' = 2 * `1'\nend\n")
    found = imported("global b x\nglobal c x\nchoose, local(a)\nuse d\nreg y `a'\nreg y $b\ntwice x\nreg y $c")
    assert [bool(one.fault) for one in found.models] == [True, True, False]
    assert "x: 2 * x" in found.text


def test_a_workbook_names_its_columns_as_stata_does(imported, tmp_path, panel):
    panel[["y", "x", "z"]].set_axis(["Log pay", "2000", "Age"], axis=1).to_excel(tmp_path / "w.xlsx", index=False)
    found = imported('import excel "w.xlsx", firstrow case(lower) clear\nreg logpay B age')
    np.testing.assert_allclose(last_model(tmp_path, found)[0].frame[["logpay", "B"]], panel[["y", "x"]])


def table(**rows):
    lines = (f"{name:>12} |   {value}   .5   1.00   0.300" for name, value in rows.items())
    return "\n".join(["           y |      Coef.   Std. Err.      t    P>|t|", "---+---", *lines, "", ""])


def test_a_test_with_an_unknown_part_is_skipped(imported):
    found = imported("reg y x i.t\ntestparm x z")
    assert "tests" not in found.models[0].keys


def test_no_prediction_for_a_level_outside_the_sample(imported):
    assert imported("reg y i.t if t < 3\npredict h\nreg z h").models[-1].fault


def test_rows_with_no_person_leave_a_panel(imported, tmp_path):
    assert len(last_model(tmp_path, imported("replace i = . if i == 0\nxtreg y x, fe"))[0].frame) == 174


def test_a_log_belongs_to_its_own_part_of_the_do_file(imported, tmp_path):
    imported("log using b\nreg y x\nlog close\nlog using a\nreg y x\nlog close")
    (tmp_path / "a.log").write_text(f". reg y x\n{table(x=1.5)}. log close\n")
    assert "{model: y_2, term: x" in import_do_file(tmp_path / "a.do", tmp_path / "a.yaml", tmp_path / "a.log").text


def test_nested_models_of_a_loop_get_their_own_tables(imported):
    loop = "foreach v in 1 {\nreg y x\nreg y x z\n}"
    echo = ". foreach v in 1 {\n  2. reg y x\n  3. reg y x z\n  4. }\n"
    assert "{model: y_2, term: x, estimate: 2.5" in imported(loop, echo + table(x=1.5) + table(x=2.5, z=1)).text


def test_figures_that_depend_on_an_unknown_coding_are_not_taken(imported):
    text = "gen a = t > 2\ngen b = i > 9\nreg y x a b i.a#i.b"
    found = imported(text, "".join(f". {line}\n" for line in text.split("\n")) + table(x=1.5, a=1, b=2)).text
    assert "term: x," in found
    assert "term: a," not in found


def test_a_table_holds_the_estimates_that_are_stored_then(imported, tmp_path):
    (tmp_path / "t.txt").write_text("x 1.5\n")
    found = imported("eststo: reg y x\neststo: reg y z\neststo clear\neststo: reg x z\nesttab est* using t, beta").text
    assert "models: [est1_2]" in found
    assert "published" not in found


def test_a_written_tables_rows_go_by_the_labels_of_its_own_models(imported, tmp_path):
    (tmp_path / "t.csv").write_text(",(1)\nPay,1.25\n,(0.10)\nMean,3.50\nN,180\n")
    found = imported('label var x "Pay"\nreg y x\nesttab using t.csv, se label\nlabel var x "Wage"\nreg z x')
    assert "rows: {Pay: x, Mean: skip}" in found.text


def test_a_tables_label_is_no_abbreviation_and_may_hold_latex(imported, tmp_path):
    (tmp_path / "t.tex").write_text("Pay & 1.25 & \\\\\n & (0.10) & \\\\\nPay$^2$ & & 0.50 \\\\\n & & (0.20) \\\\\n")
    labels = 'gen x2 = x^2\nlabel var x "Pay"\nlabel var x2 "Pay$^2$"'
    found = imported(f'{labels}\neststo: reg y x\neststo: reg y x2\nesttab using t.tex, label cells("b(star)" se(par))')
    assert "rows: {Pay: x, Pay2: x2}" in found.text
    assert "beneath: std_error" in found.text


@pytest.mark.parametrize("cells", ['"b se"', "(b se)", "mean", "none"])
def test_a_table_of_other_cells_is_not_compared(imported, tmp_path, cells):
    (tmp_path / "t.csv").write_text(",(1)\nx,1.25\n,(0.10)\n")
    assert "published" not in imported(f"reg y x\nesttab using t.csv, cells({cells})").text


def test_the_study_omits_the_column_that_the_log_does(imported, tmp_path, panel):
    lines = ["tab g, gen(d)", "ivreg y d1 d2 d3 (x = z)"]
    printed = table(x=1.5, d1=0, d2=1, d3=2).replace("0   .5   1.00   0.300", "0  (omitted)")
    found = imported("\n".join(lines), "".join(f". {line}\n" for line in lines) + printed)
    cleaned, model = last_model(tmp_path, found)
    assert model.formula == "y ~ d2 + d3 + d1 + [x ~ z]"
    assert {"d1", "d2", "d3"} & {one.term for one in fit_model(cleaned.panel, model).estimate_rows} == {"d2", "d3"}


def test_the_dummies_of_xi_are_compared_unless_they_are_many(imported):
    lines = ["xi i.t i.i", "reg y _I*"]
    printed = table(_It_2=1.5, **{f"_Ii_{n}": 1 for n in range(1, 30)})
    text = imported("\n".join(lines), "".join(f". {line}\n" for line in lines) + printed).text
    assert "term: _It_2" in text
    assert "term: _Ii_" not in text


ESTTAB = """
--------------------------------------------
                      (1)             (2)
                        y               y
--------------------------------------------
x                   1.250***        0.750*
                  (0.100)         (0.200)

z                                  -2.500
                                  (3.000)
--------------------------------------------
N                     180             179
--------------------------------------------
"""


@pytest.mark.parametrize("is_smcl", [False, True])
def test_the_columns_of_esttab_are_read_from_a_log(imported, tmp_path, is_smcl):
    lines = ["qui rreg y x", "eststo a", "qui reg y x z", "eststo b", "esttab a b, se"]
    imported("\n".join(lines))
    log = "".join(f". {line}\n" for line in lines) + ESTTAB
    if is_smcl:
        log = "{smcl}\n" + re.sub(r" {5}(\(\d\.\d+\))", r"{ralign 12:{txt:\1}}", log).replace("-" * 44, "{hline 44}")
    (tmp_path / "a.log").write_text(log)
    text = import_do_file(tmp_path / "a.do", tmp_path / "a.yaml", tmp_path / "a.log").text
    assert re.findall(r"model: (.*), source", text) == [
        "b, term: x, estimate: 0.750, std_error: 0.200",
        'b, term: z, estimate: "-2.500", std_error: 3.000',
        "b, statistic: n_obs, value: 179",
    ]


@pytest.mark.parametrize(("options", "figures"), [("", 5), (", label", 0), (", beta", 0)])
def test_esttab_gives_no_figure_that_is_not_an_estimate(imported, options, figures):
    lines = ["qui eststo: reg y x", "qui eststo: reg y x z", f"esttab{options}"]
    text = imported("\n".join(lines), "".join(f". {line}\n" for line in lines) + ESTTAB).text
    assert text.count('source: "a.log') == figures
    assert "std_error:" not in text


def test_a_comment_ends_with_its_line_in_a_log(imported):
    comment = "/// " + "long " * 20
    text = f"reg y {comment}\n x {comment}more\n z\n#delimit ;\nsum x; // a remark\nreg y z;"
    log = f". reg y {comment}\n>  x {comment}more\n>  z\n. #delimit ;\n. sum x;\n. // a remark\n> reg y z;\n"
    assert "parts" not in "".join(imported(text, f"{log}. * {'-' * 200}\n> -\n").summary)


def test_the_scores_of_principal_components(imported, tmp_path, panel):
    frame = last_model(tmp_path, imported("pca x z if t > 1\npredict double a\nreg y a"))[0].frame
    own = panel.loc[panel.t > 1, ["x", "z"]]
    np.testing.assert_allclose(frame["a"], ((panel[["x", "z"]] - own.mean()) / own.std()).sum(axis=1) / 2**0.5)


@pytest.mark.parametrize("text", ["pca x z\npredict b a", "pca x y z\nrotate\npredict a b", "pca x z, cov\npredict a"])
def test_scores_that_are_not_determined_are_left_out(imported, text):
    assert not imported(f"{text}\nreg y a").text
