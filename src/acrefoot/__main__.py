"""Starts the `acrefoot` command, which is also `python -m acrefoot`."""

import atexit
import gc
import os
import sys
from contextlib import suppress


def main() -> None:
    # Imports make no garbage, and searching their objects for it would take a tenth of a short run.
    gc.disable()
    finished: list[bool] = []
    atexit.register(_leave, finished)  # before any library does, so that it is called after theirs
    # Or pydantic would read the metadata of every installed package, to look for them.
    os.environ.setdefault("PYDANTIC_DISABLE_PLUGINS", "__all__")
    try:
        from .cli import app

        app.application(sys.argv[1:])  # which imports the command
    except KeyboardInterrupt:
        raise SystemExit(130) from None

    gc.freeze()
    gc.set_threshold(20_000)  # nor does reading a system, which makes as many objects again
    gc.enable()
    atexit.register(gc.freeze)
    try:
        app.main()
    except SystemExit as ending:
        finished.append(sys.argv[1:2] == ["run"] and not ending.code)
        raise


def _leave(finished: list[bool]) -> None:
    """A run that has closed its file need not wait while Python frees every object, one by one."""
    if any(finished):
        with suppress(AttributeError, OSError, ValueError):  # and then Python tells of it as usual
            sys.stdout.flush()
            sys.stderr.flush()
            os._exit(0)


if __name__ == "__main__":
    main()
