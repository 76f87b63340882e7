import pytest
from helpers import write_study

from restudy import StudyError
from restudy.cli.main import main
from restudy.study.in_memory import clean_all
from restudy.study.loader import load_study

STUDY = """\
data:
  rows:
    source: {path: rows.csv}
    derive: {x2: x ** 2}
models:
  line:
    estimator: ols
    formula: y ~ x + x2
published:
  - {model: line, term: x, estimate: 0.050}
"""


@pytest.fixture
def check(tmp_path, capsys):
    (tmp_path / "rows.csv").write_text("x,y,wage\n1,2,1\n2,1,1\n3,5,1\n4,4,1\n5,9,1\n")

    def run(text):
        (tmp_path / "s.yaml").write_text(text)
        status = main(["check", str(tmp_path / "s.yaml")])
        error = capsys.readouterr().err.replace(f"{tmp_path}/", "")
        assert status == (2 if error else 0)
        return error

    return run


def test_a_valid_study_passes_and_keeps_its_printed_digits(check, tmp_path):
    assert check(STUDY) == ""
    assert load_study(tmp_path / "s.yaml").study.published[0].estimate == "0.050"


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        (
            "estimator: ols",
            "estimator: osl",
            "line 7: models.line.estimator: There is no estimator 'osl'. Did you mean 'ols'?",
        ),
        ("derive:", "derve:", "line 4: data.rows.derve: Unknown key. Did you mean 'derive'?"),
        ("x + x2", "x + wgae", "line 8: models.line.formula: rows.csv has no column 'wgae'. Did you mean 'wage'?"),
        ("x + x2", "x + [x2 ~ wage]", "line 8: models.line.formula: ols takes no instruments"),
        ("model: line", "model: lien", "line 10: published[1].model: There is no model 'lien'. Did you mean 'line'?"),
        ("term: x,", "term: wage,", "line 10: published[1].term: There is no term 'wage'"),
        ("0.050", "'0,05'", "is not a plain number"),
        (
            "    estimator: ols\n",
            "    estimator: ols\n    estimator: fe\n",
            "line 8: models.line.estimator: This key is already on line 7",
        ),
        ("    estimator: ols\n", "    estimator: ols\n    where:\n", "line 8: models.line.where: This key is blank"),
        ("x + x2", "x + X", "'X' and 'x' are one column"),
        ("x ** 2", "x > 2002-11-11", "would be a subtraction"),
        ("term: x,", "term: x, quantile: 0.5,", "not fitted at the quantile 0.5"),
        ("estimator: ols", "estimator: qr", "Say which `quantile`"),
        ("term: x, estimate", "statistic: hansen_j, value", "ols has no hansen_j"),
        ("x + x2\npublished:\n  - {", "x\n    by: wage\npublished:\n  - {group: 2, ", "There is no group '2'"),
        (
            "published:",
            "report: {exhibits: {t: {type: estimates, models: line, equation: no}}}\npublished:",
            "no equation",
        ),
        ("estimator: ols", "estimator: procedure_4\n    selection: wage ~ x", "is 1 in all 5 rows"),
        ("estimator: ols", "estimator: ols\n    weights: [x, y]", "one value, not a list"),
        ("rows.csv}", "rows.csv, delimiter: §}", "one ASCII character"),
        ("rows.csv}", "rows.csv, header: 2}", "give the source's `header`"),
        ("rows.csv", "row.csv", "Did you mean 'rows.csv'?"),
        ("  line:", "  ../line:", "cannot be a name"),
        ("x ** 2", "x3, x3: x2", "defined by one another"),
        ("{x2: x ** 2}", "{x2: x ** 2, x: wage}", "'x' is replaced further down"),
        ("x ** 2", "\"__import__('os')\"", "There is no function"),
        ("{path: rows.csv}", "{data: rows}", "built from itself"),
        ("{path: rows.csv}", "!!python/name:os.system ''", "takes no YAML tags"),
        ("data:", "version: 2\ndata:", "Upgrade"),
        ("  line:", "\tline:", "line 6: this is not valid YAML"),
    ],
)
def test_a_fault_is_named_with_its_line_and_key(check, old, new, message):
    assert message in check(STUDY.replace(old, new))


def test_faults_of_every_kind_come_together(check):
    text = STUDY.replace("x + x2", "x + wgae").replace("models:", "titel: A\nmodels:\n  other: {estimator: osl}")
    error = check(text + "  - {model: nothing, term: x, estimate: 1}\n  - {model: other, term: x, estimate: 1}\n")
    assert [line.split(":")[0] for line in error.splitlines()] == [f"s.yaml, line {n}" for n in (5, 7, 10, 13)]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("a: " + "[" * 40 + "]" * 40, "nested"),
        ("a: &a [*a]", "nested"),
        ("a0: &a0 [1]\n" + "".join(f"a{n + 1}: &a{n + 1} [{f'*a{n}, ' * 9}]\n" for n in range(12)), "expands"),
        ("# " + "x" * 2_100_000, "limit"),
        ("", "Expected keys"),
        ("- a", "Expected keys"),
    ],
    ids=["deep", "recursive", "aliases", "large", "empty", "list"],
)
def test_limits(tmp_path, text, message):
    (tmp_path / "s.yaml").write_text(text)
    with pytest.raises(StudyError, match=message):
        load_study(tmp_path / "s.yaml")


def test_a_data_set_built_from_a_panel_stays_one_and_a_file_is_read_once(tmp_path):
    (tmp_path / "rows.csv").write_text("id,t\n1.1,1\n1.10,1\n")
    data = {"last": {"source": {"data": "next"}}, "next": {"source": {"data": "rows"}}}
    data["rows"] = {"source": {"path": ["rows.csv", "*.csv"]}, "id": "id", "time": "t"}
    panel = clean_all(load_study(write_study(tmp_path, data=data)))["last"].panel
    assert (panel.id, panel.time, len(panel), panel.units.count) == ("id", "t", 2, 2)
