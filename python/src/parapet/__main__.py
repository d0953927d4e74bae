"""`python -m parapet` is the parapet command."""

from ._command import main

main()
