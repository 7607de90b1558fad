"""Starts the `acrefoot` command, which is also `python -m acrefoot`."""

import atexit
import gc
import sys


def main() -> None:
    # Imports make no garbage, and searching their objects for it would take a tenth of a short run.
    gc.disable()
    try:
        from .cli import app

        app.application(sys.argv[1:])  # which imports the command
    except KeyboardInterrupt:
        raise SystemExit(130) from None

    gc.freeze()
    gc.enable()
    atexit.register(gc.freeze)
    app.main()


if __name__ == "__main__":
    main()
