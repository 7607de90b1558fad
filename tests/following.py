"""Follows a page of the manual from top to bottom, as its reader would."""

import re
import runpy
import shlex
import shutil
import sys
from pathlib import Path
from unittest.mock import patch

from acrefoot.cli.app import main

ROOT = Path(__file__).parents[1]


def blocks(page):
    """The language and the text of each block of code."""
    return re.findall(r"^```(\w+)\n(.*?)^```", page.read_text(encoding="utf-8"), re.MULTILINE | re.DOTALL)


def acrefoot(*arguments):
    try:
        main(list(arguments))
    except SystemExit as stop:
        assert stop.code == 0, f"acrefoot {shlex.join(arguments)}"


def follow(page, command=acrefoot):
    """In the working folder, and return the names that its Python defined.

    A block of TOML is saved if its first line is a comment that names a file. Blocks marked `sh` or `python`
    are run, so one that cannot be run here is marked `bash` or `py`.
    """
    names = {"__name__": "__main__"}
    for file in re.findall(r"\]\((\w+\.txt)\)", page.read_text(encoding="utf-8")):
        shutil.copy(page.parent / file, file)
    for language, text in blocks(page):
        if language == "toml" and (named := re.match(r"# (\S+\.toml)\n", text)):
            Path(named[1]).parent.mkdir(exist_ok=True)
            Path(named[1]).write_text(text, encoding="utf-8")
        elif language == "python":
            exec(compile(text, str(page), "exec"), names)
        elif language == "sh":
            for line in text.replace("\\\n", " ").splitlines():
                if words := shlex.split(line, comments=True):
                    {"acrefoot": command, "python": _script}[words[0]](*words[1:])
    return names


def _script(*arguments):
    with patch.object(sys, "argv", list(arguments)):
        runpy.run_path(arguments[0], run_name="__main__")
