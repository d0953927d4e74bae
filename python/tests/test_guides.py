"""Runs the Python in the README and the guides. cmd/parapet/manual_test.go runs their other blocks."""

import re
import sys
from pathlib import Path

import pytest
from conftest import command

import parapet

ROOT = Path(__file__).parents[2]
README, AGENT, SIMULATION = "README.md", "docs/how-to/reinforcement-learning.md", "docs/reference/simulation.md"


def blocks(page, language):
    return re.findall(rf"```{language}\n(.*?)```", (ROOT / page).read_text("utf-8"), re.DOTALL)


@pytest.fixture
def follow(tmp_path, monkeypatch):
    """Returns a function that makes a page's shield by the page's commands, and returns its Python."""
    monkeypatch.chdir(tmp_path)
    (tmp_path / "examples").symlink_to(ROOT / "examples")

    def run(page):
        for line in re.findall(r"^parapet ((?:init|compile) [^#\n]*)", "".join(blocks(page, "sh")), re.MULTILINE):
            assert command(*line.split()).returncode == 0
        return "".join(blocks(page, "python"))

    return run


def test_no_guide_with_python_is_left_out():
    guides = [README, "docs/tutorial.md", SIMULATION, *ROOT.glob("docs/how-to/*.md")]
    found = {ROOT / page for page in guides if blocks(page, "python")}
    assert found == {ROOT / README, ROOT / AGENT, ROOT / SIMULATION}


def test_the_readmes_loop(follow):
    names = {"parapet": parapet, "measured": [50], "proposed": [40]}
    exec(follow(README), names)
    assert names["status"] == parapet.Status.STARTING and names["control"][0] == 40


def test_the_shielded_agent(follow):
    pytest.importorskip("gymnasium", reason="Gymnasium is optional, and is not installed")
    names = {}
    exec(follow(AGENT), names)
    assert names["info"]["shield_status"] in (parapet.Status.PASSED, parapet.Status.PROJECTED)


def test_the_simulated_controller(follow):
    Path("controller.py").write_text(follow(SIMULATION))
    done = command("simulate", "examples/cart.yaml", "cart.shield", "--runs", 3, "--", sys.executable, "controller.py")
    assert done.returncode == 0 and "0 of 3 runs" in done.stdout, done.stderr
