"""Starts the command. It imports nothing slow until Ctrl-C is in hand."""

import os
import signal
import sys

from hiveplan.cli import EXIT_INTERRUPTED


def _exit_now(*_: object) -> None:
    os._exit(EXIT_INTERRUPTED)


def main() -> None:
    usual = signal.getsignal(signal.SIGINT)
    # While it starts or ends there is nothing to save, and no place to catch KeyboardInterrupt.
    abrupt = _exit_now if usual is signal.default_int_handler else usual
    signal.signal(signal.SIGINT, abrupt)
    from hiveplan.cli.main import main as run

    try:
        signal.signal(signal.SIGINT, usual)
        run()
    except KeyboardInterrupt:
        sys.exit(EXIT_INTERRUPTED)
    finally:
        signal.signal(signal.SIGINT, abrupt)


if __name__ == "__main__":
    main()
