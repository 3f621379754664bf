"""Numbered backups: `plant.xlsx` is kept as `plant.backup-1.xlsx`, which still opens in its program."""

import os
import re
import shutil
from collections.abc import Sequence
from contextlib import suppress
from itertools import count
from pathlib import Path

_NUMBERED = re.compile(r"(.*)\.backup-([0-9]{1,9})(\.[^.]*)?", re.DOTALL)
_LONGEST_STEM = 220  # bytes, which leaves room for the number in a name of 255


def is_backup(path: Path) -> bool:
    return bool(_NUMBERED.fullmatch(path.name))


def back_up(files: Sequence[Path]) -> list[Path]:
    """Give each file a second name. Files that belong together get one number, above all that they have had."""
    for number in count(1 + max(map(_last_number, files))):
        backups: list[Path] = []
        try:
            for file in files:
                backup = file.with_name(f"{_stem(file)}.backup-{number}{file.suffix}")
                _duplicate(file, backup)
                backups.append(backup)
        except OSError as error:
            for backup in backups:
                backup.unlink()
            if not isinstance(error, FileExistsError):  # Another process has just taken the number.
                raise
        else:
            break
    return backups


def _stem(file: Path) -> str:
    stem = file.stem
    while len(os.fsencode(stem)) > _LONGEST_STEM:
        stem = stem[:-1]
    return stem


def _last_number(file: Path) -> int:
    matches = filter(None, (_NUMBERED.fullmatch(path.name) for path in file.parent.iterdir()))
    own = _stem(file), file.suffix
    return max((int(match[2]) for match in matches if (match[1], match[3] or "") == own), default=0)


def _duplicate(file: Path, backup: Path) -> None:
    """Not a rename, so that the file's own name is never missing. Neither way replaces a backup that exists."""
    try:
        os.link(file, backup)
    except OSError:  # Not every file system has links.
        backup.touch(mode=0o600, exist_ok=False)
        try:
            shutil.copyfile(file, backup)
        except OSError:
            backup.unlink()
            raise
        with suppress(OSError):
            shutil.copystat(file, backup)
