"""The command that writes the template."""

import shlex
from pathlib import Path
from typing import Annotated

import typer

from ._common import tell


def template(target: Annotated[Path, typer.Argument(metavar="WORKBOOK", help="The .xlsx file to write.")]) -> None:
    """Write a workbook to fill in, with instructions and a small plant."""
    from .. import write_template

    write_template(target)
    tell(f"Wrote {target}. Its first sheet explains it. To plan it as it is:")
    tell(f"  dahfsp solve {shlex.quote(str(target))} --out plan.xlsx --gantt plan.html")
