"""Starts the `acrefoot` command, which is also `python -m acrefoot`."""

import atexit
import gc
import os
import sys


def main() -> None:
    # Imports make no garbage, and searching their objects for it would take a tenth of a short run.
    gc.disable()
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
    app.main()


if __name__ == "__main__":
    main()
