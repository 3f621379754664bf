"""Keeping the two SFLAs apart in a store.

Release 0.1.0 ran what is now `sfla-ns1` under the name `sfla`. So that both releases read every store truthfully, a
stored `sfla` keeps that meaning, and today's `sfla` is stored under a name that 0.1.0 does not know.
"""

from collections.abc import Collection, Sequence

NS1_VARIANT, RELEASED_NAME = "sfla-ns1", "sfla"
_STORED_NAMES = {NS1_VARIANT: RELEASED_NAME, "sfla": "sfla-random"}
_CURRENT_NAMES = {stored: current for current, stored in _STORED_NAMES.items()}


def stored_name(solver: str) -> str:
    return _STORED_NAMES.get(solver, solver)


def current_name(stored: str | None) -> str | None:
    return stored and _CURRENT_NAMES.get(stored, stored)


def _mark(solver: object) -> str:
    """Ends a stored label. Release 0.1.0 shows it, and a label without it was written by that release."""
    return (
        {NS1_VARIANT: " [variant: NS1]", "sfla": " [variant: random frog]"}.get(solver, "")
        if isinstance(solver, str)
        else ""
    )


def stored_label(label: str, solver: object) -> str:
    return label + _mark(solver)


def is_released_sfla(label: str, solver: str | None) -> bool:
    """Whether release 0.1.0 planned this run as `sfla`. Both arguments are as stored."""
    return solver == RELEASED_NAME and not label.endswith(_mark(NS1_VARIANT))


def current_labels(methods: Sequence[tuple[str, str | None]]) -> dict[tuple[str, str | None], str]:
    """The label to show for each stored label and solver."""
    labels = {
        (label, solver): label.removesuffix(_mark(current_name(solver)))
        for label, solver in methods
        if not is_released_sfla(label, solver)
    }
    for label, solver in methods:
        if (label, solver) not in labels:
            labels[label, solver] = _as_variant(label, labels.values())
    return labels


def _as_variant(label: str, taken: Collection[str]) -> str:
    name, colon, settings = label.partition(":")
    shown = NS1_VARIANT + colon + settings if name == RELEASED_NAME else f"{label} ({NS1_VARIANT})"
    while shown in taken:  # Runs are grouped by label.
        shown += f" ({NS1_VARIANT})"
    return shown
