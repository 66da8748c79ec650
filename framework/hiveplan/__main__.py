"""Starts the command. It imports nothing slow until Ctrl-C is in hand."""

import os
import signal
import sys

_INTERRUPTED = 130


def main() -> None:
    usual = signal.getsignal(signal.SIGINT)
    # While it starts or ends there is nothing to save, and no place to catch KeyboardInterrupt.
    abrupt = (lambda *_: os._exit(_INTERRUPTED)) if usual is signal.default_int_handler else usual
    signal.signal(signal.SIGINT, abrupt)
    from hiveplan.cli.main import main as run

    try:
        signal.signal(signal.SIGINT, usual)
        run()
    except KeyboardInterrupt:
        sys.exit(_INTERRUPTED)
    finally:
        signal.signal(signal.SIGINT, abrupt)


if __name__ == "__main__":
    main()
