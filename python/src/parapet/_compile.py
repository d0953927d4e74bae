"""Compiles a problem by running the parapet command, so that the work can be interrupted and its memory is returned."""

import json
import os
import re
import subprocess
import tempfile
import warnings
from collections.abc import Callable, Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any

from ._command import COMMAND
from ._inputs import FilePath, Log, write_inputs
from ._progress import Display
from ._shield import Shield, load

__all__ = ["FindingWarning", "Log", "ProblemError", "Refusal", "compile"]

Progress = bool | Callable[[str, float], object]

_REFUSED = 1  # the command's exit status
_PROGRESS_LINE = re.compile(r"progress: (\d+)% (.*)")


class ProblemError(ValueError):
    """The problem, a log or an argument is faulty. The message gives the place and the cure."""


class Refusal(Exception):
    """The problem cannot be certified, or its shield failed `strict` or `min_volume`. Nothing was written."""

    summary: Mapping[str, Any]  # all that `parapet compile --json` prints
    cause: str | None  # the likeliest; None if a gate failed
    advice: str | None
    best_risk: float | None  # the least bound that was found
    findings: Sequence[Mapping[str, Any]]

    def __init__(self, message: str, summary: Mapping[str, Any] | None = None) -> None:
        super().__init__(message)
        self.summary = summary or {}
        self.cause, self.advice = self.summary.get("cause"), self.summary.get("advice")
        self.best_risk, self.findings = self.summary.get("best_risk"), self.summary.get("findings", [])


class FindingWarning(UserWarning):
    """The compiler found something that puts the guarantee in doubt, or limits the shield."""


def compile(
    problem: FilePath | Mapping[str, Any],
    output: FilePath | None = None,
    *,
    logs: Log | Sequence[Log] | None = None,
    progress: Progress = True,
    strict: bool = False,
    min_volume: float | None = None,
    effort: float | None = None,
    max_memory: int | str | None = None,
) -> Shield:
    """Compiles a problem, and returns its shield.

    problem is a problem file, or a dict with the same keys. The shield is written to output, with its certificate
    beside it, unless output is None.

    logs takes the place of the problem's data.files: one log, or a list with a log for each run. A log is a dict of
    columns, a DataFrame, a structured array, or a plain array whose columns are the axes in order. For a dict or for
    logs, the files that `parapet verify` needs are kept: a.shield gets a.inputs/problem.yaml.

    progress shows the stages and the compiler's notes on standard error. It may also be False, or a function that
    takes a stage and the fraction of it that is done. The other arguments are the flags of `parapet compile`.

    Raises Refusal if there is no shield to be had, and ProblemError for faulty input. Each finding gives a
    FindingWarning.
    """
    options = {"min-volume": min_volume, "effort": effort, "max-memory": max_memory}
    flags = [f"--{name}={value}" for name, value in options.items() if value is not None] + ["--strict"] * bool(strict)
    with tempfile.TemporaryDirectory(prefix="parapet-") as scratch:
        target = Path(scratch, "problem.shield") if output is None else Path(output)
        if isinstance(problem, Mapping) or logs is not None:
            summary = _run_on_inputs(problem, logs, target, flags, progress)
        else:
            summary = _run(os.fspath(problem), target, flags, progress)
        shield = load(target)
    shield.summary = {key: value for key, value in summary.items() if output or key not in ("shield", "certificate")}
    for finding in summary["findings"]:
        warnings.warn(f"{finding['message']} ({finding['threat']}); {finding['advice']}", FindingWarning, stacklevel=2)
    return shield


def _run_on_inputs(
    problem: FilePath | Mapping[str, Any], logs: Log | Sequence[Log] | None,
    target: Path, flags: list[str], progress: Progress,
) -> dict[str, Any]:
    """Compiles from files that are written for the purpose. They replace the last ones only if the shield does."""
    kept = target.with_name(target.name.removesuffix(".shield") + ".inputs")
    if kept.exists() and not kept.is_dir():
        raise FileExistsError(f"{kept} is in the way of the folder for the shield's inputs; move it")
    if not target.parent.is_dir():
        raise FileNotFoundError(f"{target}: there is no folder {target.parent}; make it first")
    with tempfile.TemporaryDirectory(prefix=".parapet-", dir=target.parent) as staging:
        path = write_inputs(Path(staging).absolute(), kept.stem, problem, logs)
        try:
            summary = _run(str(path), target, flags, progress)
        except (ProblemError, Refusal) as error:  # the caller has never seen this file, or its lines
            known_as = "problem" if isinstance(problem, Mapping) else os.fspath(problem)
            message = re.sub(re.escape(str(path)) + r"(:\d+)?", lambda _: known_as, str(error))
            error.args = (message.replace(str(path.parent) + os.sep, ""),)
            raise
        kept.mkdir(exist_ok=True)
        for file in list(path.parent.iterdir()):
            file.replace(kept / file.name)
    return summary


def _run(problem: str, target: Path, flags: list[str], progress: Progress) -> dict[str, Any]:
    """Runs the command, and returns its JSON."""
    command = [str(COMMAND), "compile", "--json", "--progress", *flags, f"--output={target}", "--", problem]
    with tempfile.TemporaryFile() as answer:
        with subprocess.Popen(
            command, stdin=subprocess.DEVNULL, stdout=answer, stderr=subprocess.PIPE,
            encoding="utf-8", errors="replace",
        ) as process:
            try:
                messages = _follow(process.stderr or (), progress)
            except BaseException:
                process.terminate()  # it then removes its temporary files
                process.wait()
                raise
        answer.seek(0)
        try:
            summary: dict[str, Any] = json.load(answer)
        except ValueError:
            raise RuntimeError(f"the compiler ended with status {process.returncode}, and no answer; "
                               f"it may have run out of memory\n{messages}".strip()) from None
    if "error" not in summary:
        return summary
    if summary["exit_status"] == _REFUSED:
        raise Refusal(summary["error"], summary)
    raise ProblemError(summary["error"])


def _follow(lines: Iterable[str], progress: Progress) -> str:
    """Passes on progress and notes, and returns the start of whatever else the command says."""
    display, messages = Display(), ""
    show = progress if callable(progress) else display.show
    try:
        for line in lines:
            if stage := _PROGRESS_LINE.match(line):
                if progress:
                    show(stage[2], int(stage[1]) / 100)
            elif line.startswith("note: "):
                if progress is True:
                    display.note(line.rstrip())
            elif len(messages) < 2000:
                messages += line
    finally:
        display.clear()
    return messages
