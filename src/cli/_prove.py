"""The commands about proofs: bounds, the cross-check and model export."""

import json
from pathlib import Path
from typing import Annotated

import typer

from ._common import (
    CHECK_FAILED,
    INTERRUPTED,
    EncodingOption,
    FormatOption,
    InstanceArgument,
    JsonOption,
    SecondsOption,
    SeedOption,
    load_instance,
    print_facts,
    tell,
)


def bound(
    source: InstanceArgument,
    time_limit: SecondsOption = "10",
    as_json: JsonOption = False,
    layout: FormatOption = None,
    encoding: EncodingOption = None,
    workers: Annotated[int | None, typer.Option(help="Cores to use: all of them, up to 8, unless given.")] = None,
) -> None:
    """Give a makespan that no schedule can beat."""
    from ..solver._bound import find_bounds

    found = find_bounds(load_instance(source, layout, encoding), time_limit, workers)
    if as_json:
        print(json.dumps({"lower_bound": found.best, "bounds": found.by_source}))
    else:
        print_facts({"Lower bound": found.best} | {f"  {name}": value for name, value in found.by_source.items()})
    for note in found.notes:
        tell(note)
    if found.interrupted:
        raise typer.Exit(INTERRUPTED)


def crosscheck(
    source: InstanceArgument,
    time_limit: SecondsOption = "10",
    seed: SeedOption = 0,
    as_json: JsonOption = False,
    layout: FormatOption = None,
    encoding: EncodingOption = None,
) -> None:
    """Check that the decoder, the exact solvers and the bounds agree."""
    from .. import crosscheck

    report = crosscheck(load_instance(source, layout, encoding), time_limit=time_limit, seed=seed)
    if as_json:
        fields = ("ok", "decided", "lower_bound", "optimum", "best_decodable", "csfla", "encoding_gap", "search_gap")
        print(
            json.dumps({field: getattr(report, field) for field in fields} | {"checks": list(map(vars, report.checks))})
        )
    else:
        print(report)
    if not report.ok:
        raise typer.Exit(CHECK_FAILED)
    if not report.decided:
        tell("Some checks were not decided. A longer --time-limit, or a smaller instance, may decide them.")


def export(
    source: InstanceArgument,
    path: Annotated[Path, typer.Argument(metavar="MODEL", help="An .lp or .mps file.")],
    method: Annotated[str, typer.Option(help="milp or milp-paper.")] = "milp",
    layout: FormatOption = None,
    encoding: EncodingOption = None,
) -> None:
    """Write a MILP for another solver."""
    from .. import export_model

    export_model(load_instance(source, layout, encoding), path, method)
    tell(f"Wrote {path}")
