import re
from pathlib import Path

from conftest import command

ROOT = Path(__file__).parents[2]


def test_the_manuals_examples_run(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "examples").symlink_to(ROOT / "examples")
    names = {}
    page = (ROOT / "docs" / "reference" / "python.md").read_text("utf-8")
    for block in re.findall(r"```python\n(.*?)```", page, re.DOTALL):
        exec(block, names)
    assert names["tank"].filter(0.98, 1)[0] < 1
    assert command("verify", "tank.shield", "tank.inputs/problem.yaml").returncode == 0
