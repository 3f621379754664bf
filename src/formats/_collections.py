"""Benchmark files as their authors publish them: with captions, and with several instances in one."""

import re
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

from ..problem._errors import InputError

_FLAGS = re.IGNORECASE | re.MULTILINE
_TAILLARD_START = re.compile(r'^[ \t"]*(?:number|nb) of jobs[^0-9\n]*$', _FLAGS)
_TAILLARD_CAPTION = re.compile(r'^[ \t"]*processing times[^0-9\n]*$', _FLAGS)
_LIBRARY_START = re.compile(r"^[ \t]*instance[ \t]+(\S+)[ \t]*$", _FLAGS)
_LIBRARY_RULE = re.compile(r"^[ \t]*(?:\+{3}[^0-9\n]*|end of data[ \t]*)$", _FLAGS)
_LINE_OF_NUMBERS = re.compile(r'^[ \t"]*[0-9][^A-Za-z\n]*$', re.MULTILINE)
_MOST_NAMES_SHOWN = 5


class Part(NamedTuple):
    """The text of one instance."""

    name: str
    key: str  # what a user writes after the file's name to choose it
    text: str
    first_line: int = 1


def split_taillard(text: str, name: str) -> list[Part]:
    """His instances have no names, so they are numbered from 1."""
    above, *sections = _sections(_TAILLARD_CAPTION.sub("", text), _TAILLARD_START)
    if not sections or _LINE_OF_NUMBERS.search(above.text):
        sections.insert(0, above)
    return [
        part._replace(name=f"{name}-{number}" if sections[1:] else name, key=str(number))
        for number, part in enumerate(sections, 1)
    ]


def split_library(text: str, name: str) -> list[Part]:
    """OR-Library opens with prose, and puts each instance's name between two rows of plus signs."""
    if not _LIBRARY_RULE.search(text):
        return [Part(name, "1", text)]
    above, *sections = _sections(_LIBRARY_RULE.sub("", text), _LIBRARY_START)
    seen = set()
    for part in sections:
        if part.key.casefold() in seen:
            raise InputError(f"line {part.first_line}: a second instance is named {part.key!r}")
        seen.add(part.key.casefold())
    return sections or [above._replace(name=name, key="1")]


def _sections(text: str, start: re.Pattern[str]) -> Iterator[Part]:
    """What comes before the first start, and then what follows each."""
    name, begin, line = "", 0, 1
    for found in start.finditer(text):
        yield Part(name, name, text[begin : found.start()], line)
        line += text.count("\n", begin, found.end())
        name, begin = found[1] if found.groups() else "", found.end()
    yield Part(name, name, text[begin:], line)


def split_path(path: Path) -> tuple[Path, str | None]:
    """The file, and the key in `flowshop1.txt:car1`. A file that has such a name itself comes first."""
    name, _, key = path.name.rpartition(":")
    if name and not path.exists() and path.with_name(name).is_file():
        return path.with_name(name), key
    return path, None


def choose(parts: list[Part], key: str | None) -> Part:
    if key is None and len(parts) == 1:
        return parts[0]
    for part in parts:
        if key is not None and key.casefold() in (part.key.casefold(), part.name.casefold()):
            return part
    keys = ", ".join(part.key for part in parts[:_MOST_NAMES_SHOWN])
    keys += f" and so on to {parts[-1].key}" if parts[_MOST_NAMES_SHOWN:] else ""
    if key is not None:
        raise InputError(f"the file has no instance {key!r}, only {keys}")
    raise InputError(
        f"the file holds {len(parts):,} instances: {keys}. Choose one by writing :{parts[0].key} after the file's "
        "name. A study takes them all"
    )
