"""The `nearplane` command."""

import os
import signal
import sys

from . import _core


def main() -> int:
    """Runs it with this process's arguments, and returns its exit status."""
    # Python would hold Ctrl+C back until the command had ended.
    if signal.getsignal(signal.SIGINT) is signal.default_int_handler:
        signal.signal(signal.SIGINT, signal.SIG_DFL)
    # The window would otherwise set this by starting its own executable again, which here is Python.
    if os.environ.get("XMODIFIERS"):
        os.environ["XMODIFIERS"] = "@im=none"
    return _core.command(["nearplane", *sys.argv[1:]])


if __name__ == "__main__":
    sys.exit(main())
