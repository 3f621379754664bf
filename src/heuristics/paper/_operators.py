"""The paper's operators: neighbourhoods N1 to N8, the searches NS1 to NS3, and the two global searches."""

from ...compiled._arrays import move_item
from ...compiled._kernel import constants, inner
from ...compiled._random import below, coin, other_than
from ._population import CHILD, Pond, copy_frog, evaluate, is_better

N1, N2, N3, N4, N5, N6, N7, N8 = constants(1, 2, 3, 4, 5, 6, 7, 8)
NS1, NS2, NS3 = constants(1, 2, 3)
_NS2_ORDER, _NS3_ORDER = (N2, N1, N4, N3), (N6, N5, N8, N7)
(_NONE,) = constants(-1)


@inner
def _random_position(pond: Pond, frog: int, factory: int, excluded: int) -> int:
    """The position in π of a random product of this factory, other than `excluded`; _NONE if there is none."""
    factories, order, found = pond.factories[frog], pond.order[frog], pond.marks
    count = 0
    for position in range(len(order)):
        found[count] = position
        count += (factories[order[position]] == factory) & (position != excluded)
    return found[below(pond.rng, count)] if count else _NONE


@inner
def _reorder(pond: Pond, frog: int, factory: int, by_swap: bool) -> None:
    """Insert one of the factory's products at the position of another (N1, N5), or swap the two (N3, N7)."""
    first = _random_position(pond, frog, factory, _NONE)
    second = _random_position(pond, frog, factory, first)
    if second == _NONE:
        return
    order = pond.order[frog]
    if by_swap:
        order[first], order[second] = order[second], order[first]
    else:
        move_item(order, first, second)


@inner
def _send(pond: Pond, frog: int, position: int, target: int) -> bool:
    """Move the product at this position to the target factory, if it is eligible there."""
    if position == _NONE or not pond.eligible[target, pond.order[frog, position]]:
        return False
    pond.factories[frog, pond.order[frog, position]] = target
    return True


@inner
def _trade(pond: Pond, frog: int, first: int, second: int) -> bool:
    """Exchange the products at two positions, both in π and between their factories, if both are eligible."""
    if first == _NONE or second == _NONE:
        return False
    factories, order = pond.factories[frog], pond.order[frog]
    one, other = order[first], order[second]
    if not (pond.eligible[factories[other], one] and pond.eligible[factories[one], other]):
        return False
    order[first], order[second] = other, one
    factories[one], factories[other] = factories[other], factories[one]
    return True


@inner
def _last_and_first_to_end(pond: Pond, frog: int) -> tuple[int, int]:
    ends = pond.ends[frog]
    last = first = 0
    for factory in range(len(ends)):
        if ends[factory] > ends[last]:
            last = factory
        if ends[factory] <= ends[first]:
            first = factory
    return last, first


@inner
def apply_neighbourhood(pond: Pond, frog: int, number: int) -> None:
    """Change the frog by N1 to N8, without evaluating it. A move that is impossible leaves it as it is."""
    factory_count = len(pond.eligible)
    if number <= N4:
        source = below(pond.rng, factory_count)
        target = other_than(pond.rng, factory_count, source)
    else:
        source, target = _last_and_first_to_end(pond, frog)
    if number % 2 == 1:
        _reorder(pond, frog, source, number in (N3, N7))
        return
    position = _random_position(pond, frog, source, _NONE)
    if number == N2:
        if not _send(pond, frog, position, target):
            _send(pond, frog, position, other_than(pond.rng, factory_count, source))
    elif number == N6:
        if not _send(pond, frog, position, target):
            _send(pond, frog, _random_position(pond, frog, source, position), target)
    else:
        partner = _random_position(pond, frog, target, _NONE)
        if not _trade(pond, frog, position, partner) and number == N4:
            _trade(pond, frog, position, _random_position(pond, frog, target, partner))


@inner
def adopt_child(pond: Pond, frog: int) -> bool:
    """Replace the frog with CHILD if that is better."""
    better = is_better(pond, CHILD, frog)
    if better:
        copy_frog(pond, frog, CHILD)
    return better


@inner
def adopt_if_no_worse(pond: Pond, frog: int) -> None:
    if not is_better(pond, frog, CHILD):
        copy_frog(pond, frog, CHILD)


@inner
def make_neighbour(pond: Pond, frog: int, number: int) -> None:
    """Make CHILD from the frog by one of N1 to N8, and evaluate it."""
    copy_frog(pond, CHILD, frog)
    apply_neighbourhood(pond, CHILD, number)
    evaluate(pond, CHILD, frog)


@inner
def perturb(pond: Pond, frog: int, moves: int) -> None:
    """The same with several moves, each from a random neighbourhood."""
    copy_frog(pond, CHILD, frog)
    for _ in range(moves):
        apply_neighbourhood(pond, CHILD, N1 + below(pond.rng, N8))
    evaluate(pond, CHILD, frog)


@inner
def neighbourhood_search(pond: Pond, frog: int, kind: int) -> bool:
    """NS1, NS2 or NS3 on the frog. True if it improved."""
    if kind == NS1:
        first = N1 + 2 * below(pond.rng, 4)
        copy_frog(pond, CHILD, frog)
        apply_neighbourhood(pond, CHILD, first)
        apply_neighbourhood(pond, CHILD, first + 1)
        evaluate(pond, CHILD, frog)
        return adopt_child(pond, frog)
    for number in _NS2_ORDER if kind == NS2 else _NS3_ORDER:
        make_neighbour(pond, frog, number)
        if adopt_child(pond, frog):
            return True
    return False


@inner
def _cross_orders(pond: Pond, frog: int, guide: int, first: int, last: int) -> None:
    """Put the products at positions first..last of the frog's π in the order that they have in the guide's."""
    order, in_segment = pond.order[frog], pond.marks
    for position in range(len(order)):
        in_segment[order[position]] = first <= position <= last
    position = first
    for product in pond.order[guide]:
        if in_segment[product]:
            order[position] = product
            position += 1


@inner
def cross(pond: Pond, frog: int, guide: int) -> None:
    """Change the frog by one of the two global search operators, each as likely, without evaluating it."""
    one, other = below(pond.rng, pond.order.shape[1]), below(pond.rng, pond.order.shape[1])
    first, last = min(one, other), max(one, other)
    if coin(pond.rng):
        _cross_orders(pond, frog, guide, first, last)
    else:
        for product in range(first, last + 1):
            pond.factories[frog, product] = pond.factories[guide, product]


@inner
def global_search(pond: Pond, frog: int, guide: int) -> None:
    """Make CHILD from the frog and its guide, and evaluate it."""
    copy_frog(pond, CHILD, frog)
    cross(pond, CHILD, guide)
    evaluate(pond, CHILD, frog)
