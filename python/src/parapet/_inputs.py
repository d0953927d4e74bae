"""Writes a problem that is a dict, and logs that are arrays, as the files that the compiler reads."""

import base64
import csv
import json
import os
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any, Protocol, runtime_checkable

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _native
from ._arrays import floats

FilePath = str | os.PathLike[str]

_LARGEST_PROBLEM = 1 << 20  # the compiler's limit, in bytes
_ROWS_AT_A_TIME = 1 << 14


@runtime_checkable
class Columns(Protocol):
    """Columns by name, as in a dict, a pandas DataFrame or what numpy.load gives for an .npz file."""

    def keys(self) -> Iterable[Any]: ...

    def __getitem__(self, name: Any, /) -> ArrayLike: ...


Log = Columns | NDArray[Any]


def write_inputs(
    folder: Path, name: str, problem: FilePath | Mapping[str, Any], logs: Log | Sequence[Log] | None,
) -> Path:
    """Writes the problem and the logs, and returns the problem's file. A dict without a name gets this one."""
    runs = [] if logs is None else list(logs) if isinstance(logs, (list, tuple)) else [logs]
    if logs is not None and not runs:
        raise ValueError("logs is empty; give a log, or leave it out")
    files = [f"log{number}.csv" for number in range(1, len(runs) + 1)]
    named = {_write_log(folder / file, f"log {i + 1}", run) for i, (file, run) in enumerate(zip(files, runs))}
    if len(named) > 1:
        raise ValueError("some logs have names for their columns, and some do not; give them all in one form")

    if isinstance(problem, Mapping):
        file, text, home = "problem", json.dumps(problem, ensure_ascii=False, default=_plain).encode(), Path.cwd()
    else:
        file, name, home = os.fspath(problem), Path(problem).stem, Path(problem).absolute().parent
        with open(problem, "rb") as source:
            text = source.read(_LARGEST_PROBLEM + 1)
    if len(text) > _LARGEST_PROBLEM:
        raise ValueError(f"{file}: it is over the limit of 1 MiB; give logs as `logs`, and not within the problem")
    request = {
        "File": file, "Text": base64.b64encode(text).decode(), "Dir": str(home), "Name": name,
        "Logs": files, "InOrder": False in named,
    }
    runtime, path = _native.runtime(), folder / "problem.yaml"
    path.write_text(runtime.answer(runtime.library.parapet_restate(json.dumps(request).encode())), encoding="utf-8")
    return path


def _plain(value: object) -> object:
    """Converts what JSON does not know."""
    if isinstance(value, (np.ndarray, np.generic)):
        return value.tolist()
    if isinstance(value, os.PathLike):
        return os.fspath(value)
    if isinstance(value, Mapping):
        return dict(value)
    if isinstance(value, range):
        return list(value)
    raise TypeError(f"a problem holds dicts, lists, numbers and text, not {type(value).__name__}")


def _write_log(path: Path, what: str, log: Log) -> bool:
    """Writes a log as CSV, with numbers that read back to the bit. Returns whether its columns have names."""
    names, columns = _columns(what, log)
    if len({len(column) for column in columns}) != 1:
        raise ValueError(f"{what} has columns of the lengths {[len(c) for c in columns]}; give some, all of one length")
    with open(path, "w", newline="", encoding="utf-8") as file:
        writer = csv.writer(file, lineterminator="\n")
        if names:
            writer.writerow(names)
        for start in range(0, len(columns[0]), _ROWS_AT_A_TIME):
            writer.writerows(zip(*(_fields(column[start:start + _ROWS_AT_A_TIME]) for column in columns)))
    return bool(names)


def _columns(what: str, log: Log) -> tuple[list[str], list[NDArray[Any]]]:
    if isinstance(log, np.ndarray) and log.dtype.names is None:
        if log.ndim != 2:
            raise ValueError(f"{what} has the shape {log.shape}; give (rows, columns), or a list of such arrays")
        return [], list(floats(log, what).T)
    if not isinstance(log, (np.ndarray, Columns)):
        raise TypeError(f"{what} is a {type(log).__name__}; give a dict of columns, a DataFrame or a NumPy array, "
                        "or name a file in the problem's data.files")
    keys = list(log.dtype.names or () if isinstance(log, np.ndarray) else log.keys())
    columns = [np.asarray(log[key]) for key in keys]
    for key, column in zip(keys, columns):
        if column.ndim == 0 or column.size != len(column):
            raise ValueError(f"{what}: {key!r} has the shape {column.shape}; give each column under a name of its own")
        if column.dtype.kind == "c":
            raise TypeError(f"{what}: {key!r} is complex; give real numbers")
    return [str(key) for key in keys], [column.ravel() for column in columns]


def _fields(column: NDArray[Any]) -> Iterable[object]:
    if column.dtype.kind == "M":
        column = np.datetime_as_string(column)
    elif column.dtype.kind == "m":
        column = column / np.timedelta64(1, "s")
    elif column.dtype.kind in "fb":
        column = column.astype(np.float64)
    fields: list[object] = column.tolist()
    return fields
