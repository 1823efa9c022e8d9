"""Standard output and standard error: results, notes, and a line of progress that gives way to both."""

import os
import re
import sys
import threading
import time
from collections.abc import Iterable, Iterator
from contextlib import contextmanager

from faultcli import progress
from faultcli.errors import FaultcliError

PATIENCE_S = 2.0
_CONTROL = re.compile(r"[\x00-\x08\x0b-\x1f\x7f-\x9f]")


class _Status:
    def __init__(self) -> None:
        self.lock = threading.RLock()
        self.width = 0
        self.quiet_since = time.monotonic()

    def show(self, started: float) -> None:
        with self.lock:
            if time.monotonic() - self.quiet_since >= PATIENCE_S:
                columns = os.get_terminal_size(sys.stderr.fileno()).columns or 80
                text = _CONTROL.sub("?", f"{time.monotonic() - started:.0f} s  {progress.current}")[: columns - 1]
                self._write(text.ljust(self.width))
                self.width = len(text)

    def clear(self) -> None:
        with self.lock:
            if self.width:
                self._write(" " * self.width + "\r")
            self.width = 0
            self.quiet_since = time.monotonic()

    def _write(self, text: str) -> None:
        sys.stderr.write("\r" + text)
        sys.stderr.flush()


_status = _Status()


@contextmanager
def showing_progress() -> Iterator[None]:
    if not sys.stderr.isatty():
        yield
        return
    done = threading.Event()
    started = time.monotonic()

    def keep_showing() -> None:
        while not done.wait(0.2):
            _status.show(started)

    thread = threading.Thread(target=keep_showing, daemon=True)
    thread.start()
    try:
        yield
    finally:
        done.set()
        thread.join()
        _status.clear()


def tell(text: str) -> None:
    """A line on standard error. A name from a file cannot send the terminal its control codes."""
    with _status.lock:
        _status.clear()
        print(_CONTROL.sub("?", text), file=sys.stderr, flush=True)


def show(chunks: Iterable[str]) -> None:
    """Results on standard output. A reader that has had enough, such as `head`, ends them quietly."""
    on_screen = sys.stdout.isatty()
    try:
        for chunk in chunks:
            if not on_screen:
                sys.stdout.write(chunk)
                continue
            with _status.lock:
                _status.clear()
                sys.stdout.write(_CONTROL.sub("?", chunk))
                sys.stdout.flush()
        sys.stdout.flush()
    except OSError as error:
        os.dup2(
            os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno()
        )  # so that Python's last flush has somewhere to go
        if not isinstance(error, BrokenPipeError):
            raise FaultcliError(f"standard output cannot be written ({error.strerror}).") from None
