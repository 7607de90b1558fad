"""Joins the daily loop's modules into one source, so that the C compiler sees all of a day at once.

The modules are written, checked and built apart as well. In the joined source each name carries the
module that defines it, so modules may use the same name for different things.
"""

import re
from collections.abc import Iterator
from pathlib import Path

PACKAGE = Path(__file__).parent / "src" / "acrefoot"
_CIMPORT = re.compile(r"^from ([\w.]+) cimport (?:\(([^)]*)\)|(.*))\n", re.MULTILINE)
_DEFINED = re.compile(r"^c(?:p?def|typedef) [\w* ]*?(?:\(\*)?(\w+)(?:[()]| =|:)", re.MULTILINE)
_MEMBERS = re.compile(r"^cp?def enum.*\n((?: .*\n)+)", re.MULTILINE)
_DECLARED = re.compile(r"^cp?def (?!inline)[\w* ]+\(", re.MULTILINE)
_USES_PYTHON = re.compile(r"^(?:cdef class|def|import) |\bgil\b", re.MULTILINE)


def _read(module: str, suffix: str) -> str:
    file = PACKAGE.parent.joinpath(*module.split(".")).with_suffix(suffix)
    return file.read_text(encoding="utf-8") if file.exists() else ""


def _defined(source: str) -> set[str]:
    """Functions, constants, types and members of enums."""
    members = re.findall(r"\b[A-Z][A-Z_\d]*\b", re.sub("#.*", "", "".join(_MEMBERS.findall(source))))
    return {*_DEFINED.findall(source), *members} - {"enum"}


def _cimports(module: str, source: str) -> Iterator[tuple[str, str]]:
    """Each name, with the module that it comes from."""
    for origin, *names in _CIMPORT.findall(source):
        dots = len(origin) - len(origin.lstrip("."))
        absolute = ".".join([*module.split(".")[:-dots], origin[dots:]]) if dots else origin
        yield from ((name, absolute) for name in re.findall(r"\w+", "".join(names)))


def _is_plain(module: str) -> bool:
    """Whether it has functions to join, and nothing for Python but copies of some."""
    return bool(source := _read(module, ".pyx")) and not _USES_PYTHON.search(source)


def joined(root: str) -> str:
    """The source of a module, with that of every plain module which it uses."""
    modules, imports, bodies = [root], set(), []
    for module in modules:
        header, source = _read(module, ".pxd"), _read(module, ".pyx")
        origins = dict(_cimports(module, header + source)) | dict.fromkeys(_defined(header + source), module)
        renamed = {}
        for name, origin in origins.items():
            renamed[name] = name if origin == root else "_".join([name, *origin.split(".")])
            if not ((origin == root or _is_plain(origin)) and name in _defined(_read(origin, ".pyx"))):
                imports.add(f"from {origin} cimport {name} as {renamed[name]}\n")
            elif origin not in modules:
                modules.append(origin)
        body = re.sub("^cpdef ", "cdef ", _CIMPORT.sub("", source), flags=re.MULTILINE)
        bodies.append(re.sub(r"(?<![\w.])\w+", lambda word, new=renamed: new.get(word[0], word[0]), body))
    return "".join(sorted(imports)) + "\n".join(bodies[::-1])


def write_joined(root: str, file: Path) -> None:
    """A file that is already right keeps its time, so that it is not compiled again."""
    source = joined(root)
    if not file.exists() or file.read_text(encoding="utf-8") != source:
        file.parent.mkdir(parents=True, exist_ok=True)
        file.write_text(source, encoding="utf-8")
