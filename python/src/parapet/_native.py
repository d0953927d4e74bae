"""The Go runtime, as the C library that python/native builds.

Go's threads do not survive a fork, and a call into a runtime that has lost them can hang. So a forked process never
calls the library of its parent. It loads a copy, which starts a runtime of its own.
"""

import ctypes
import json
import os
import sys
import threading
import weakref
from ctypes import c_char_p, c_int, c_int32, c_int64, c_size_t, c_void_p
from typing import Any

from ._command import BINARIES

_LIBRARY = BINARIES / "runtime.so"

_HANDLE, _ARRAY, _ANSWER = c_size_t, c_void_p, c_void_p
_SIGNATURES: dict[str, tuple[type, ...]] = {  # the result, and then the arguments
    "free": (c_int, _HANDLE),
    "free_text": (c_int, _ANSWER),
    "restate": (_ANSWER, c_char_p),
    "load": (_ANSWER, _ARRAY, c_size_t, c_int64, c_int),
    "describe": (_ANSWER, _HANDLE),
    "filter": (c_int, _HANDLE, _ARRAY, _ARRAY, _ARRAY),
    "filter_rows": (c_int, _HANDLE, _ARRAY, _ARRAY, _ARRAY, _ARRAY, c_size_t),
    "filter_box": (c_int, _HANDLE, _ARRAY, _ARRAY, _ARRAY, _ARRAY),
    "mask": (c_int, _HANDLE, _ARRAY, _ARRAY, _ARRAY, c_size_t),
    "risk": (c_int, _HANDLE, _ARRAY, c_int32, _ARRAY),
    "permitted": (_ANSWER, _HANDLE, _ARRAY),
    "new_loop": (_ANSWER, _HANDLE, c_int),
    "copy_loop": (_ANSWER, _HANDLE),
    "step": (c_int, _HANDLE, _ARRAY, _ARRAY, _ARRAY),
    "preview": (c_int, _HANDLE, _ARRAY, _ARRAY, _ARRAY),
    "observe": (c_int, _HANDLE, _ARRAY, _ARRAY),
    "mask_step": (c_int, _HANDLE, _ARRAY, _ARRAY, _ARRAY, c_size_t),
    "reset": (c_int, _HANDLE),
    "doubted": (c_int, _HANDLE),
}


class Runtime:
    """One loaded copy of the library. Its functions may be called only while it is alive."""

    def __init__(self, path: str) -> None:
        self.alive = True
        self.library = ctypes.CDLL(path)
        for name, (result, *arguments) in _SIGNATURES.items():
            function = getattr(self.library, "parapet_" + name)
            function.restype, function.argtypes = result, arguments

    def answer(self, text: int) -> Any:
        """Returns the value in a function's JSON answer, or raises its error as a ValueError."""
        try:
            answer = json.loads(ctypes.string_at(text))
        finally:
            self.library.parapet_free_text(text)
        if "error" in answer:
            raise ValueError(answer["error"])
        return answer["value"]


class Handle:
    """An object in a runtime, which is freed along with this."""

    def __init__(self, runtime: Runtime, answer: int) -> None:
        self.runtime, self.library = runtime, runtime.library
        self.number: int = runtime.answer(answer)
        weakref.finalize(self, _free, runtime, self.number).atexit = False


def _free(runtime: Runtime, number: int) -> None:
    if runtime.alive:
        runtime.library.parapet_free(number)


def checked(result: int) -> int:
    """Returns a function's result, unless it says that Go panicked."""
    if result < 0:
        raise RuntimeError("the runtime failed, which is a bug in parapet; standard error has the details")
    return result


_lock = threading.Lock()
_current: Runtime | None = None
_copies = 0  # that this process and its ancestors have begun to load


def runtime() -> Runtime:
    """Returns this process's runtime, which starts on first use."""
    global _current, _copies
    with _lock:
        if _current is None:
            if not _LIBRARY.is_file():
                raise ImportError(f"{_LIBRARY} is missing; build the package with `make wheel`, and install the wheel")
            _copies += 1
            _current = Runtime(str(_LIBRARY)) if _copies == 1 else _load_copy()
        return _current


def _load_copy() -> Runtime:
    cure = ('start workers with multiprocessing.get_context("spawn"), '
            "or use parapet for the first time after the fork")
    if sys.platform != "linux":
        raise RuntimeError(f"on this system parapet cannot run in a fork of a process that has used it; {cure}")
    try:
        with open(os.memfd_create("parapet"), "wb") as copy:
            copy.write(_LIBRARY.read_bytes())
            copy.flush()
            # For a name that it has seen, the loader would return the old library; the dots make each name new.
            return Runtime(f"/proc/self/fd/{'./' * _copies}{copy.fileno()}")
    except OSError as error:
        raise RuntimeError(f"parapet cannot start again in this forked process ({error}); {cure}") from error


def _abandon_runtime() -> None:
    global _current, _lock
    if _current is not None:
        _current.alive = False
    _current, _lock = None, threading.Lock()


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_abandon_runtime)
