"""The MILPs for use elsewhere: as Pyomo models, and as LP and MPS files."""

import re
import tempfile
import unicodedata
from collections.abc import Sequence
from itertools import count
from pathlib import Path
from typing import Any

from ..formats._output import PathLike, require_writable
from ..formats._overwrite import write_output
from ..models._size import MAX_ROWS_TO_BUILD, require_milp_fits
from ..models.milp._formulation import Formulation
from ..models.milp._model_data import ModelData
from ..problem._conversion import to_schedule
from ..problem._errors import InputError
from ..problem._in_force import binding_rules, require_rules
from ..problem._instance import Instance, require_instance
from ..problem._schedule import Schedule
from ..problem._shop import build_shop
from ._methods import method_row

# CBC reads names of up to 100 characters. The longest row's name has three labels, and under 50 other characters.
_LONGEST_LABEL = 16


def pyomo_model(instance: Instance, method: str = "milp") -> Any:
    """Build a mixed-integer model in Pyomo, to extend with your own rules or to give to another solver.

    Parameters
    ----------
    instance : Instance
        The problem.
    method : {"milp", "milp-paper"}, default "milp"
        "milp" is the tight model, which takes every objective and every rule but breaks. "milp-paper" is the paper's
        model with its four repairs, which takes only quantities.

    Returns
    -------
    pyomo.environ.ConcreteModel
        The model, not yet solved. It uses the instance's unit of time, and its names for products and factories.

    Raises
    ------
    InputError
        If `instance` is not an `Instance`, `method` is neither of the two models, or the model cannot take one of the
        instance's rules.
    TooLargeError
        If the model would have more than about two million constraints.
    """
    return _build(instance, method, *_names(instance))


def schedule_from_model(instance: Instance, model: Any) -> Schedule:
    """Read the schedule from a solved Pyomo model.

    Only the factories, the orders and, with set-ups, the machines are taken from the model. Every operation then starts
    as early as it can, so any waiting that a rule of your own forces is not kept.

    Parameters
    ----------
    instance : Instance
        The problem from which the model was built.
    model : pyomo.environ.ConcreteModel
        A model from `pyomo_model`, with a solution loaded into its variables.

    Returns
    -------
    Schedule
        A feasible schedule with exact times.

    Raises
    ------
    InputError
        If the model holds no solution, or cannot take one of the instance's rules.
    """
    require_instance(instance)
    formulation, shop = _formulation(instance, "milp-paper" if hasattr(model, "Cmax") else "milp"), build_shop(instance)
    if model.objective(exception=False) is None:
        raise InputError("the model holds no solution; solve it first")
    return to_schedule(instance, shop, formulation.read_timetable(model, ModelData(shop, shop.time, *_names(instance))))


def export_model(instance: Instance, path: PathLike, method: str = "milp") -> None:
    """Write a mixed-integer model to an LP or MPS file.

    The names of products and factories are cut down to 16 letters and digits, so that other solvers can read them.

    Parameters
    ----------
    instance : Instance
        The problem.
    path : str or os.PathLike
        The file to write. Its suffix, ".lp" or ".mps", chooses the format.
    method : {"milp", "milp-paper"}, default "milp"
        "milp" is the tight model, which takes every objective and every rule but breaks. "milp-paper" is the paper's
        model with its four repairs, which takes only quantities.

    Raises
    ------
    InputError
        If an argument is invalid, the model cannot take one of the instance's rules, the suffix is another one, or the
        file cannot be written.
    TooLargeError
        If the model would have more than about two million constraints.
    """
    suffix = Path(path).suffix.lower()
    if suffix not in (".lp", ".mps"):
        raise InputError("a model is written as .lp or .mps", str(path))
    require_writable(path)
    model = _build(instance, method, *map(_labels, _names(instance)))
    options = {"symbolic_solver_labels": True} | ({"skip_objective_sense": True} if suffix == ".mps" else {})
    try:
        # Pyomo writes only to a file. It goes beside the target, since the temporary folder may be small or full.
        with tempfile.TemporaryDirectory(prefix=".dahfsp-", dir=Path(path).resolve().parent) as folder:
            draft = Path(folder) / f"model{suffix}"
            model.write(str(draft), io_options=options)
            content = draft.read_bytes()
    except OSError as error:
        raise InputError(f"cannot be written: {error.strerror or error}", str(path)) from error
    write_output(path, content)


def _names(instance: Instance) -> tuple[list[str], list[str]]:
    require_instance(instance)
    return [product.name for product in instance.products], [factory.name for factory in instance.factories]


def _formulation(instance: Instance, method: str) -> Formulation:
    if method not in ("milp", "milp-paper"):
        raise InputError(f"the models are milp and milp-paper, not {method!r}")
    suits_tight = method_row("milp").takes.issuperset(binding_rules(instance))
    instead = "the model milp" if suits_tight else "solve with the method auto or cpsat"
    require_rules(instance, f"the model {method}", method_row(method).takes, instead)
    from ..models.milp import _paper, _tight

    if method == "milp":
        return _tight
    return _paper


def _build(instance: Instance, method: str, products: list[str], factories: list[str]) -> Any:
    formulation, shop = _formulation(instance, method), build_shop(instance)
    require_milp_fits(shop, method, MAX_ROWS_TO_BUILD)
    return formulation.build(ModelData(shop, shop.time, products, factories))


def _labels(names: Sequence[str]) -> list[str]:
    """Short, distinct labels without underscores, which separate indices. Each starts with a letter."""
    labels: dict[str, None] = {}
    for number, name in enumerate(names, 1):
        stem = re.sub("[^A-Za-z0-9]", "", unicodedata.normalize("NFKD", name))
        stem = stem if stem[:1].isalpha() else f"n{stem or number}"
        label, endings = stem[:_LONGEST_LABEL], (f"n{ending}" for ending in count(number))
        while label in labels:
            ending = next(endings)
            label = stem[: _LONGEST_LABEL - len(ending)] + ending
        labels[label] = None
    return list(labels)
