import math
import re
from pathlib import Path

import devs_scheme as devs
import pytest

DOCS = Path(__file__).parents[2] / "docs"
ECHO = """(define x (parameter 'x 0))
          (record 'kind (cond ((string? x) 'string) ((symbol? x) 'symbol) (else 'other)))
          (record 'size (cond ((string? x) (string-length x)) ((symbol? x) (string-length (symbol->string x))) (else -1)))"""
AWKWARD = ["12", "a,b", '"', "1:5:1", "(exit", "$(touch hit) 'x'", "\\n\n", "", "NaN", "=1", "inf"]


def test_the_manual_prints_what_it_shows(capsys):
    page = (DOCS / "python.md").read_text()
    exec("".join(re.findall(r"```python\n(.*?)```", page, re.DOTALL)), {})  # noqa: S102
    assert capsys.readouterr().out == "".join(re.findall(r"```printed\n(.*?)```", page, re.DOTALL))


def test_text_stays_text_in_a_run():
    script = Path("-it's a.scm")
    script.write_text(ECHO + "(record 'x x) (record 'odd +nan.0) (display 5)")
    for text in AWKWARD:
        found = devs.run(script, set={"x": text})
        assert (found.results["kind"], found.results["x"], found.output) == ("string", text, "5")
    assert math.isnan(found.results["odd"])


def test_text_stays_text_in_a_sweep():
    Path("s.scm").write_text(ECHO)
    values = [*AWKWARD, *map(devs.Symbol, AWKWARD), True, [1, "a,b"]]
    study = devs.sweep("s.scm", set={"x": values}, out="--my results")
    assert list(study.runs.x) == values and study.best is None
    assert list(study.runs.kind) == ["string"] * len(AWKWARD) + ["symbol"] * len(AWKWARD) + ["other"] * 2
    assert list(study.runs["size"]) == [*map(len, AWKWARD * 2), -1, -1]


def test_a_result_that_only_looks_like_a_number_stays_text():
    Path("s.scm").write_text("""(record 'seed (parameter 'x 0)) (record 'word '|1e3|) (record 'code "inf")
                                (record 'never 'inf) (record 'huge +inf.0) (record "12" 7)""")
    expected = {"word": "1e3", "code": "inf", "never": math.inf, "huge": math.inf, "12": 7}
    assert devs.run("s.scm", set={"x": "+inf.0"}).results == {"seed": "+inf.0", **expected}
    with pytest.warns(devs.ModelWarning):
        study = devs.sweep("s.scm", set={"x": ["007", "1.50", "NaN", "#t"]})
    assert list(study.runs.result_seed) == ["007", "1.50", "NaN", "#t"]
    assert study.runs[list(expected)].to_dict("records") == [expected] * 4


def test_a_failed_run_leaves_the_others_in_the_study():
    Path("s.scm").write_text("(record 'y (car (parameter 'x '(1))))")
    for count in ("1 of 2", "1 of 1"):
        with pytest.warns(devs.ModelWarning, match=f"(?s){count} runs failed.*expected a pair, but got 3"):
            study = devs.sweep("s.scm", set={"x": [3, [4]]})
        assert list(study.runs.y) == [4]
        assert len(study.failures) == 1 and "x=3" in study.failures[0]


def test_cells_are_pythons_values():
    Path("s.scm").write_text("(record 'low (< (parameter 'x 0) 0)) (record 'note \"-x\")")
    runs = devs.sweep("s.scm", set={"x": [-math.inf, 1.5]}).runs
    assert runs[["x", "low", "note"]].values.tolist() == [[-math.inf, True, "-x"], [1.5, False, "-x"]]


def test_a_seed_of_a_sweep_repeats_its_run():
    Path("s.scm").write_text("(record 'y (* (parameter 'x 0) (random-real)))")
    last = list(devs.sweep("s.scm", set={"x": range(9, 0, -4)}, replications=2).runs.itertuples())[-1]
    assert last.x == 1 and devs.run("s.scm", set={"x": last.x}, seed=last.seed).results["y"] == last.y


def test_a_structure_is_swept(scheme):
    Path("mbase").mkdir()
    Path("mbase/oven.m").write_text("(define-atomic oven (variables (size 1)) (phase idle) (results (load size)))")
    scheme.eval("(define-family shop (parts (oven (attribute size (one-of 2 5))))) (save-entstr e:shop)")
    assert list(devs.sweep(structure="shop", maximize="load").best["oven.size"]) == [5, 2]


def test_failures_and_warnings_have_the_words_of_the_command():
    Path("s.scm").write_text("(record 'y (car (parameter 'x '(1))))")
    with pytest.raises(devs.Error, match="expected a pair, but got 3"):
        devs.run("s.scm", set={"x": 3})
    with pytest.raises(devs.Error, match="2 of 2 runs failed"):
        devs.sweep("s.scm", set={"x": [3, 4]})
    with pytest.raises(devs.Error, match="there is no script gone.scm"):
        devs.sweep("gone.scm")
    with pytest.warns(devs.ModelWarning, match="--set z had no effect"):
        devs.run("s.scm", set={"z": 3})
