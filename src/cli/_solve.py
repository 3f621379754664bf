"""`dahfsp solve`."""

import sys
import textwrap
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Annotated

import typer

from ..problem._errors import InputError
from ..problem._instance import Instance
from ..problem._result import Progress, Result
from ..problem._schedule import Schedule
from ._common import (
    CHECK_FAILED,
    INTERRUPTED,
    EncodingOption,
    FormatOption,
    InstanceArgument,
    SeedOption,
    load_instance,
    parse_parameters,
    percent,
    print_facts,
    require_distinct,
    tell,
)

_PRODUCTS_SHOWN = 60
_METHODS = (
    "auto, csfla, milp, milp-paper, cpsat, decompose, enumerate, sfla, sfla-ns1, "
    "or the adaptations hvns, idcoa and iwoa."
)


def solve(
    source: InstanceArgument,
    method: Annotated[str, typer.Option(help=_METHODS)] = "auto",
    time_limit: Annotated[
        str | None,
        typer.Option(
            metavar="SECONDS|paper", help="10 unless --max-evaluations is given. paper: 0.1 × products × stages."
        ),
    ] = None,
    max_evaluations: Annotated[int | None, typer.Option(help="Stop after evaluating this many solutions.")] = None,
    seed: SeedOption = 0,
    workers: Annotated[
        int | None, typer.Option(help="Cores to use: up to 8 for auto, cpsat and decompose, else 1.")
    ] = None,
    start: Annotated[Path | None, typer.Option(help="A schedule to improve on.")] = None,
    out: Annotated[Path | None, typer.Option(help="Keep the best schedule here: .json, .csv or .xlsx.")] = None,
    gantt: Annotated[Path | None, typer.Option(help="Draw the schedule: .html, .png, .svg or .pdf.")] = None,
    parameter: Annotated[
        list[str] | None, typer.Option(metavar="NAME=VALUE", help="A parameter of the method. May be repeated.")
    ] = None,
    layout: FormatOption = None,
    encoding: EncodingOption = None,
) -> None:
    """Find a schedule, check it, and give its gap to a lower bound."""
    from .. import read_schedule, solve, write_gantt, write_schedule
    from ..formats._files import require_schedule_target
    from ..formats._folder import instance_files
    from ..report._gantt_files import require_gantt_target

    instance = load_instance(source, layout, encoding)
    if out:
        require_distinct(out, source, *(instance_files(Path(source)) if Path(source).is_dir() else ()))
        require_schedule_target(out)
    if gantt:
        require_gantt_target(gantt)

    def checkpoint(schedule: Schedule) -> None:
        assert out
        try:
            write_schedule(schedule, out, instance)
        except InputError as error:  # A full disk or an open spreadsheet must not end the search.
            tell(f"Warning: {error}")

    with _live_progress() as on_progress:
        result = solve(
            instance,
            method,
            time_limit=time_limit,
            max_evaluations=max_evaluations,
            seed=seed,
            workers=workers,
            start=read_schedule(start, instance, encoding=encoding) if start else None,
            parameters=parse_parameters(parameter or []),
            on_progress=on_progress,
            on_schedule=checkpoint if out else None,
        )
    try:
        if result.schedule and out:
            write_schedule(result.schedule, out, instance)
    finally:
        _print_summary(instance, result)
    if result.schedule and gantt:
        write_gantt(instance, result.schedule, gantt)
    if result.interrupted or not result.schedule:
        raise typer.Exit(INTERRUPTED if result.interrupted else CHECK_FAILED)


@contextmanager
def _live_progress() -> Iterator[Callable[[Progress], None] | None]:
    if not sys.stderr.isatty():
        yield None
        return
    from rich.console import Console

    with Console(stderr=True).status("Starting") as status:

        def show(progress: Progress) -> None:
            limit = f" of {progress.time_limit:g}" if progress.time_limit else ""
            best = "none yet" if progress.makespan is None else progress.makespan
            gap = f"bound {progress.lower_bound}   gap {percent(progress.gap)}"
            status.update(f"{progress.elapsed:.1f}{limit} s   makespan {best}   {gap}")

        yield show


def _print_summary(instance: Instance, result: Result) -> None:
    from ..solver._methods import method_label

    sizes = f"{len(instance.products)} products, {len(instance.factories)} factories, {len(instance.stages)} stages"
    effort = f", {result.evaluations:,} evaluations" if result.evaluations else ""
    facts: dict[str, object] = {
        "Instance": f"{instance.name} ({sizes})",
        "Method": f"{method_label(result.method)}, {result.runtime:.2f} s{effort}",
        "Makespan": "none found" if result.makespan is None else result.makespan,
        "Lower bound": result.lower_bound,
        "Gap": percent(result.gap),
        "Status": result.status + (" (interrupted)" if result.interrupted else ""),
    }
    if result.best_decodable is not None:
        facts["Best decodable"] = result.best_decodable
    print_facts(facts)
    if result.schedule:
        print()
        products, ends = result.schedule.factory_products(), result.schedule.factory_ends()
        for name in (factory.name for factory in instance.factories):
            print(_factory_line(name, products[name], ends[name]) if name in ends else f"{name} is unused")
    for note in result.notes:
        tell(note)


def _factory_line(name: str, products: tuple[str, ...], end: float) -> str:
    more = f", and {len(products) - _PRODUCTS_SHOWN} more" if len(products) > _PRODUCTS_SHOWN else ""
    line = f"{name} ends at {end}: {', '.join(products[:_PRODUCTS_SHOWN])}{more}"
    return textwrap.fill(line, 100, subsequent_indent="    ", break_long_words=False, break_on_hyphens=False)
