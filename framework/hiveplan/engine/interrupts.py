"""Turning Ctrl-C into an orderly stop."""

from __future__ import annotations

import contextlib
import signal
import threading
from collections.abc import Iterator

from hiveplan.engine.budget import Budget


@contextlib.contextmanager
def stopping_on_interrupt(budget: Budget) -> Iterator[None]:
    """The first Ctrl-C stops the budget, so searches end with their best. A second one raises."""
    ours = signal.getsignal(signal.SIGINT) is signal.default_int_handler
    if not ours or threading.current_thread() is not threading.main_thread():
        yield
        return

    def stop(*_: object) -> None:
        budget.stop()
        signal.signal(signal.SIGINT, signal.default_int_handler)

    signal.signal(signal.SIGINT, stop)
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, signal.default_int_handler)
