"""The `qfiga` command."""

import signal
import sys

from . import _native


def main() -> int:
    """Carries out the command line, and returns its exit status."""
    # Python's own handler would only note a Ctrl-C until the command has ended.
    if signal.getsignal(signal.SIGINT) is signal.default_int_handler:
        signal.signal(signal.SIGINT, signal.SIG_DFL)
    _native.keep_kernels(False)
    return _native.main(["qfiga", *sys.argv[1:]])


if __name__ == "__main__":
    sys.exit(main())
