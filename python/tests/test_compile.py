import json
import pickle
from pathlib import Path

import numpy as np
import pytest
from conftest import build, command, line_problem

import parapet

pytestmark = pytest.mark.filterwarnings("ignore::parapet.FindingWarning")

STATES = np.linspace(-1, 1, 401)[:, None]
LEARNED = line_problem(dynamics=None)


def outputs(shield):
    return np.hstack([shield.filter(STATES, push)[0] for push in (-1, 1)])


def logged(seed, steps=400):
    """Returns a run that sweeps the line, as (x, u) rows."""
    rng, x, rows = np.random.default_rng(seed), 0.0, []
    for _ in range(steps):
        u = rng.uniform(max(-0.3, -1 - 1.05 * x), min(0.3, 1 - 1.05 * x))
        rows.append((x, u))
        x = 1.05 * x + u + rng.normal(0, 0.005)
    return np.array(rows)


def test_a_dict_and_its_file_give_one_shield_that_verifies(tmp_path):
    problem = line_problem(horizon=np.int64(100), initial={"x": np.array([-0.1, 0.1])})
    from_dict = build(problem, tmp_path / "-a.shield")
    assert from_dict.name == "-a" and from_dict.summary["certified_cells"] > 90
    kept = tmp_path / "-a.inputs" / "problem.yaml"
    assert np.array_equal(outputs(build(kept)), outputs(from_dict))
    assert command("verify", tmp_path / "-a.shield", kept).returncode == 0
    assert sorted(path.name for path in tmp_path.iterdir()) == ["-a.cert", "-a.inputs", "-a.shield"]


def test_logs_in_every_form_give_the_shield_of_their_file(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    runs = [logged(1), logged(2)]
    for number, run in enumerate(runs):
        np.savetxt(f"run{number}.csv", run, delimiter=",", header="x,u", comments="")
    want = outputs(build({**LEARNED, "data": {"files": "run*.csv"}}))
    assert 0 < (np.abs(want) < 0.3).mean() < 0.5

    Path("line.yaml").write_text(json.dumps(LEARNED))
    columns = [{"u": run[:, 1:], "note": ["a, b"] * len(run), "x": run[:, 0].tolist()} for run in runs]
    structured = [np.rec.fromarrays(run.T, names="x,u") for run in runs]
    for problem, logs in ((LEARNED, runs), (LEARNED, structured), ("line.yaml", columns)):
        assert np.array_equal(outputs(parapet.compile(problem, "a.shield", logs=logs, effort=0.1)), want)
    assert command("verify", "a.shield", "a.inputs/problem.yaml").returncode == 0


def test_a_refusal_gives_the_cause_and_changes_no_file(tmp_path):
    build(line_problem(), tmp_path / "a.shield")
    before = {path: path.read_bytes() for path in tmp_path.rglob("*.*") if path.is_file()}
    with pytest.raises(parapet.Refusal, match="^problem: ") as caught:
        build(line_problem(dynamics={"x": "x + u + 0.5"}), tmp_path / "a.shield")
    refusal = pickle.loads(pickle.dumps(caught.value))
    assert refusal.cause == "authority" and refusal.advice and str(refusal) == str(caught.value)
    with pytest.raises(parapet.Refusal, match="min-volume"):
        parapet.compile(line_problem(horizon=7), tmp_path / "a.shield", min_volume=0.999, effort=0.1)
    assert {path: path.read_bytes() for path in tmp_path.rglob("*.*") if path.is_file()} == before
    assert len(list(tmp_path.iterdir())) == 3


def test_findings_are_warnings():
    wall = line_problem(avoid=[{"x": [0.5, 0.54]}])
    with pytest.warns(parapet.FindingWarning, match="between_steps"):
        build(wall)


def test_progress_is_reported_and_can_stop_the_work(tmp_path):
    slow, seen = line_problem(), []
    slow["states"] = [{"name": name, "range": [-1, 1], "cells": 150, "noise": 0.01} for name in "xyz"]
    slow["dynamics"] = {"x": "x + 0.1*y", "y": "y + 0.1*z", "z": "z + u"}

    def interrupt(stage, fraction):
        seen.append((stage, fraction))
        raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        parapet.compile(slow, tmp_path / "a.shield", progress=interrupt)
    assert len(seen) == 1 and seen[0][0] and 0 <= seen[0][1] <= 1
    assert list(tmp_path.iterdir()) == []


def test_notes_are_shown_unless_progress_is_off(capsys):
    open_cells = line_problem({"range": [-0.3, 0.3]})
    build(open_cells)
    assert capsys.readouterr().err == ""
    parapet.compile(open_cells, effort=0.1)
    assert "note: " in capsys.readouterr().err


@pytest.mark.parametrize("problem, arguments, error, phrase", [
    (line_problem(horizn=1), {}, parapet.ProblemError, '^problem: unknown key "horizn"; did you mean "horizon"'),
    ("absent.yaml", {}, parapet.ProblemError, "absent.yaml: cannot read"),
    (line_problem(), {"effort": -1}, parapet.ProblemError, "effort"),
    (line_problem(), {"output": "absent/a.shield"}, FileNotFoundError, "no folder absent"),
    (line_problem(name=object()), {}, TypeError, "not object"),
    (LEARNED, {"logs": {"x": [1, 2], "push": [1, 2]}}, parapet.ProblemError, "log1.csv"),
    (LEARNED, {"logs": {"x": [1, 2], "u": [1]}}, ValueError, r"lengths \[2, 1\]"),
    (LEARNED, {"logs": {"x": np.zeros((5, 2))}}, ValueError, "name of its own"),
    (LEARNED, {"logs": np.zeros(5)}, ValueError, r"\(rows, columns\)"),
    (LEARNED, {"logs": [np.zeros((5, 2)), {"x": [1]}]}, ValueError, "one form"),
    (LEARNED, {"logs": "run.csv"}, TypeError, "data.files"),
    (LEARNED, {"logs": []}, ValueError, "empty"),
])
def test_faulty_input(problem, arguments, error, phrase):
    with pytest.raises(error, match=phrase):
        parapet.compile(problem, **arguments)
