"""The version of each file format. They are separate, so that a change to one leaves the others' files readable."""

from decimal import Decimal

from ..problem._errors import InputError

INSTANCE_VERSION = 1  # an instance in JSON
SCHEDULE_VERSION = 1  # a schedule in JSON
TABLES_VERSION = 1  # an instance as a workbook or a folder of CSV files
DISPATCH_LIST_VERSION = 1  # a schedule as a workbook or a CSV file
STUDY_STORE_VERSION = 1  # study.sqlite


def require_known_version(version: object, known: int) -> None:
    try:
        number = Decimal(str(version).strip().replace(",", "."))
        if number == known:
            return
        is_newer = number > known
    except ArithmeticError:
        is_newer = False
    if is_newer:
        raise InputError(f"format version {version} is newer than this release, which reads {known}; upgrade dahfsp")
    raise InputError(
        f"the format version must be {known}, " + ("but is missing" if version is None else f"not {version!r}")
    )
