"""Shows how far a compilation is, in a terminal, a notebook or a log."""

import sys
import time

_SECONDS_BETWEEN_LOG_LINES = 10


class Display:
    """Keeps one line of standard error up to date. In a file it adds a line now and then."""

    def __init__(self) -> None:
        self._redraws = sys.stderr is not None and sys.stderr.isatty() or "ipykernel" in sys.modules
        self._shown = 0  # characters on the line
        self._next_line = time.monotonic() + 1

    def show(self, stage: str, fraction: float) -> None:
        text = f"{stage} {fraction:.0%}"
        if self._redraws:
            _write("\r" + text.ljust(self._shown))
            self._shown = len(text)
        elif time.monotonic() >= self._next_line:
            _write(text + "\n")
            self._next_line = time.monotonic() + _SECONDS_BETWEEN_LOG_LINES

    def note(self, line: str) -> None:
        self.clear()
        _write(line + "\n")

    def clear(self) -> None:
        if self._shown:
            _write("\r" + " " * self._shown + "\r")
            self._shown = 0


def _write(text: str) -> None:
    if sys.stderr is not None:
        print(text, end="", file=sys.stderr, flush=True)
