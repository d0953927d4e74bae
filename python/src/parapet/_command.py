"""The parapet command, which the wheel carries."""

import os
import signal
import subprocess
import sys
from pathlib import Path

BINARIES = Path(__file__).with_name("bin")
COMMAND = BINARIES / ("parapet.exe" if os.name == "nt" else "parapet")


def main() -> None:
    """Becomes the command, with this program's arguments."""
    if sys.platform == "win32":  # where exec would return to the shell at once
        signal.signal(signal.SIGINT, signal.SIG_IGN)
        sys.exit(subprocess.call([COMMAND, *sys.argv[1:]]))
    else:
        signal.signal(signal.SIGPIPE, signal.SIG_DFL)  # Python ignores it, and the command would inherit that
        os.execv(COMMAND, ["parapet", *sys.argv[1:]])
