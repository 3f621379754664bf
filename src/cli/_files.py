"""The commands that make or inspect files."""

from pathlib import Path
from typing import Annotated

import typer

from ._common import (
    CHECK_FAILED,
    EncodingOption,
    FormatOption,
    InstanceArgument,
    ScheduleArgument,
    SeedOption,
    load_instance,
    require_distinct,
    tell,
)


def verify(
    source: InstanceArgument,
    schedule_path: ScheduleArgument,
    layout: FormatOption = None,
    encoding: EncodingOption = None,
) -> None:
    """Check a schedule against every rule, and list each violation."""
    from .. import check, read_schedule

    instance = load_instance(source, layout, encoding)
    schedule = read_schedule(schedule_path, instance, encoding=encoding)
    report = check(instance, schedule)
    if report.ok:
        print(f"feasible, makespan {schedule.makespan}")
        return
    count = len(report.violations)
    print(f"not feasible: {count} violation{'s' * (count > 1)}", *(f"  - {v}" for v in report.violations), sep="\n")
    raise typer.Exit(CHECK_FAILED)


def generate(
    products: Annotated[int, typer.Option(help="Number of products.")],
    factories: Annotated[int, typer.Option(help="Number of factories.")],
    stages: Annotated[int, typer.Option(help="Number of stages.")],
    out: Annotated[Path, typer.Option(help="A .json file, an .xlsx file, or a folder for CSV files.")],
    seed: SeedOption = 0,
    related: Annotated[
        bool, typer.Option("--related", help="Give each operation similar times in all factories.")
    ] = False,
) -> None:
    """Make a random instance with the paper's ranges."""
    from .. import generate, write_instance

    write_instance(generate(products, factories, stages, seed=seed, related=related), out)
    tell(f"Wrote {out}")


def convert(
    source: Annotated[str, typer.Argument(metavar="SOURCE", help="An instance in any format, or 'example'.")],
    target: Annotated[
        str, typer.Argument(metavar="TARGET", help="A .json file, an .xlsx file, or a folder for CSV files.")
    ],
    layout: FormatOption = None,
    encoding: EncodingOption = None,
) -> None:
    """Write an instance in another format. From 'example', this gives a template."""
    from .. import write_instance

    require_distinct(Path(target), source)
    write_instance(load_instance(source, layout, encoding), target)
    tell(f"Wrote {target}")


def gantt(
    source: InstanceArgument,
    schedule_path: ScheduleArgument,
    out: Annotated[Path, typer.Option(help="An .html, .png, .svg or .pdf file.")],
    layout: FormatOption = None,
    encoding: EncodingOption = None,
) -> None:
    """Draw a schedule as a Gantt chart."""
    from .. import check, read_schedule, write_gantt

    instance = load_instance(source, layout, encoding)
    schedule = read_schedule(schedule_path, instance, encoding=encoding)
    write_gantt(instance, schedule, out)
    tell(f"Wrote {out}")
    if not (report := check(instance, schedule)):
        tell(f"The schedule is not feasible:\n{report}")
        raise typer.Exit(CHECK_FAILED)
