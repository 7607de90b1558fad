"""Makes Ctrl-C, `kill` and a closed terminal all stop a command in the same tidy way."""

import _thread
import os
import signal
import sys
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from ..results.parts import remove_own_parts

_SIGNALS = [own for own in signal.Signals if own.name in ("SIGINT", "SIGTERM", "SIGHUP", "SIGBREAK")]
#: Between reminders, and until a command that is still tidying up is ended anyway.
_REMINDER_SECONDS, _GRACE_SECONDS = 0.1, 10.0


@contextmanager
def stopping_cleanly() -> Iterator[None]:
    """Each signal raises `KeyboardInterrupt`, and the exit status is then 128 plus its number.

    One that is being ignored, as under `nohup`, stays ignored.
    """
    if threading.current_thread() is not threading.main_thread():
        yield
        return
    stop, usual_hook = _Stop(), sys.unraisablehook
    usual = {own: signal.getsignal(own) for own in _SIGNALS}
    usual = {own: handler for own, handler in usual.items() if handler not in (signal.SIG_IGN, None)}

    def unraisable(about: Any) -> None:
        if not isinstance(about.exc_value, KeyboardInterrupt):
            usual_hook(about)

    try:
        sys.unraisablehook = unraisable
        for number in usual:
            signal.signal(number, stop.handle)
        yield
    finally:
        stop.is_over = True
        stop.join()
        if stop.number:
            remove_own_parts()
        for number, handler in usual.items():
            signal.signal(number, handler)
        sys.unraisablehook = usual_hook
        if stop.number:  # whatever error a library has made of the interrupt
            raise SystemExit(128 + stop.number)


class _Stop:
    def __init__(self) -> None:
        #: Of the first signal.
        self.number = 0
        self.is_over = False
        self._reminder = threading.Thread(target=self._remind, daemon=True)

    def handle(self, number: int, frame: object) -> None:
        if not self.number:
            self.number = number
            self._reminder.start()
        if not (self.is_over or _is_tidying()):
            raise KeyboardInterrupt

    def join(self) -> None:
        if self._reminder.is_alive():
            self._reminder.join()

    def _remind(self) -> None:
        """An interrupt is lost if it lands in a finaliser, or in a library that swallows it."""
        deadline = time.monotonic() + _GRACE_SECONDS
        while time.monotonic() < deadline:
            time.sleep(_REMINDER_SECONDS)
            if self.is_over:
                return
            _thread.interrupt_main(signal.Signals(self.number))
        remove_own_parts()
        os._exit(128 + self.number)


def _is_tidying() -> bool:
    """Whether an earlier interrupt is still on its way out, which a second would only cut short."""
    error = sys.exception()
    while error is not None and not isinstance(error, KeyboardInterrupt):
        error = error.__context__
    return error is not None
