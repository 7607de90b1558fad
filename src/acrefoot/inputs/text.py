"""The one place where a user's file becomes text."""

import codecs
import difflib
import gzip
import io
import zlib
from collections.abc import Iterable
from pathlib import Path

from ..errors import InputError
from .guard import note_input
from .limits import TEXT_BYTES, too_large

_BEST_PACKING = 1032  # that gzip can reach


def read_bytes(path: Path, most: int) -> bytes:
    """Unpacked, if it is gzip."""
    note_input(path)
    try:
        if path.stat().st_size > most:
            raise too_large(path, most)
        with path.open("rb") as file:
            data = file.read(most + 1) if not path.is_file() else file.read()
        if data.startswith(b"\x1f\x8b"):
            if most < int.from_bytes(data[-4:], "little") <= _BEST_PACKING * len(data):  # its stated size
                raise InputError(f"{too_large(path, most)}, or was cut short")
            pieces, packed = bytearray(), gzip.GzipFile(fileobj=io.BytesIO(data))
            while len(pieces) <= most and (piece := packed.read(2**24)):
                pieces += piece
            data = bytes(pieces)
    except FileNotFoundError:
        raise InputError(f"{path}: no such file") from None
    except (OSError, EOFError, zlib.error) as error:
        raise InputError(f"{path}: cannot be read ({getattr(error, 'strerror', None) or error})") from None
    if len(data) > most:
        raise too_large(path, most)
    return data


def read_text(path: Path, *, any_code_page: bool = True) -> str:
    return decoded(path, read_bytes(path, TEXT_BYTES), any_code_page=any_code_page)


def decoded(path: Path, data: bytes, *, any_code_page: bool = True) -> str:
    """A file in whichever encoding an editor or a spreadsheet saved it, with plain line ends.

    A legacy code page is taken to be Western, which is safe in a table of numbers. Where names
    matter, a file in one is refused unless its foreign letters are all in comments.
    """
    try:
        text = _decode(data)
    except UnicodeError as error:
        raise InputError(f"{path}: cannot be read ({error})") from None
    if "\0" in text or data.startswith((b"PK\x03\x04", b"\x89HDF")):
        raise InputError(f"{path}: is not a text file; save tables as CSV and systems as TOML")
    if not (any_code_page or text.isascii()) and text == data.decode("cp1252", errors="replace"):
        for number, line in enumerate(text.splitlines(), 1):
            if not line.partition("#")[0].isascii():
                raise InputError(f"{path}: line {number}: is in an unknown code page; save the file as UTF-8")
    return text.lstrip("\ufeff").replace("\r\n", "\n").replace("\r", "\n").rstrip("\x1a")


def _decode(data: bytes) -> str:
    if data.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        return data.decode("utf-32")
    if data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return data.decode("utf-16")
    if len(data) > 3 and (data[1] == data[3] == 0) != (data[0] == data[2] == 0):  # UTF-16 with no mark
        return data.decode("utf-16-le" if data[0] else "utf-16-be")
    try:
        return data.decode("utf-8")
    except UnicodeDecodeError:
        return data.decode("cp1252", errors="replace")


def suggestion(name: str, choices: Iterable[str]) -> str:
    """The end of a message about a name that is not among the choices."""
    known = {choice.lower(): choice for choice in choices}
    # At the usual cutoff, three letters in five would make "level" a slip for "event".
    if close := difflib.get_close_matches(name.lower(), known, n=1, cutoff=0.62):
        return f"; did you mean {known[close[0]]}?"
    if not known:
        return "; there are none"
    return f"; choose from {', '.join(known.values())}" if len(known) <= 20 else ""
