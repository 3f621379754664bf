"""The paper's operators: neighbourhoods N1 to N8, the searches NS1 to NS3, and the two global searches."""

from ...compiled._arrays import move_item
from ...compiled._kernel import constants, inner
from ...compiled._random import below, coin, other_than
from ._population import CHILD, Population, copy_frog, evaluate, is_better

N1, N2, N3, N4, N5, N6, N7, N8 = constants(1, 2, 3, 4, 5, 6, 7, 8)
NS1, NS2, NS3 = constants(1, 2, 3)
_NS2_ORDER, _NS3_ORDER = (N2, N1, N4, N3), (N6, N5, N8, N7)
(_NONE,) = constants(-1)


@inner
def _random_position(population: Population, frog: int, factory: int, excluded: int) -> int:
    """The position in π of a random product of this factory, other than `excluded`; _NONE if there is none."""
    factories, order, found = population.factories[frog], population.order[frog], population.marks
    count = 0
    for position in range(len(order)):
        found[count] = position
        count += (factories[order[position]] == factory) & (position != excluded)
    return found[below(population.rng, count)] if count else _NONE


@inner
def _reorder(population: Population, frog: int, factory: int, by_swap: bool) -> None:
    """Insert one of the factory's products at the position of another (N1, N5), or swap the two (N3, N7)."""
    first = _random_position(population, frog, factory, _NONE)
    second = _random_position(population, frog, factory, first)
    if second == _NONE:
        return
    order = population.order[frog]
    if by_swap:
        order[first], order[second] = order[second], order[first]
    else:
        move_item(order, first, second)


@inner
def _send(population: Population, frog: int, position: int, target: int) -> bool:
    """Move the product at this position to the target factory, if it is eligible there."""
    if position == _NONE or not population.eligible[target, population.order[frog, position]]:
        return False
    population.factories[frog, population.order[frog, position]] = target
    return True


@inner
def _trade(population: Population, frog: int, first: int, second: int) -> bool:
    """Exchange the products at two positions, both in π and between their factories, if both are eligible."""
    if first == _NONE or second == _NONE:
        return False
    factories, order = population.factories[frog], population.order[frog]
    one, other = order[first], order[second]
    if not (population.eligible[factories[other], one] and population.eligible[factories[one], other]):
        return False
    order[first], order[second] = other, one
    factories[one], factories[other] = factories[other], factories[one]
    return True


@inner
def _last_and_first_to_end(population: Population, frog: int) -> tuple[int, int]:
    ends = population.ends[frog]
    last = first = 0
    for factory in range(len(ends)):
        if ends[factory] > ends[last]:
            last = factory
        if ends[factory] <= ends[first]:
            first = factory
    return last, first


@inner
def apply_neighbourhood(population: Population, frog: int, number: int) -> None:
    """Change the frog by N1 to N8, without evaluating it. A move that is impossible leaves it as it is."""
    factory_count = len(population.eligible)
    if number <= N4:
        source = below(population.rng, factory_count)
        target = other_than(population.rng, factory_count, source)
    else:
        source, target = _last_and_first_to_end(population, frog)
    if number % 2 == 1:
        _reorder(population, frog, source, number in (N3, N7))
        return
    position = _random_position(population, frog, source, _NONE)
    if number == N2:
        if not _send(population, frog, position, target):
            _send(population, frog, position, other_than(population.rng, factory_count, source))
    elif number == N6:
        if not _send(population, frog, position, target):
            _send(population, frog, _random_position(population, frog, source, position), target)
    else:
        partner = _random_position(population, frog, target, _NONE)
        if not _trade(population, frog, position, partner) and number == N4:
            _trade(population, frog, position, _random_position(population, frog, target, partner))


@inner
def adopt_child(population: Population, frog: int) -> bool:
    """Replace the frog with CHILD if that is better."""
    better = is_better(population, CHILD, frog)
    if better:
        copy_frog(population, frog, CHILD)
    return better


@inner
def adopt_if_no_worse(population: Population, frog: int) -> None:
    if not is_better(population, frog, CHILD):
        copy_frog(population, frog, CHILD)


@inner
def make_neighbour(population: Population, frog: int, number: int) -> None:
    """Make CHILD from the frog by one of N1 to N8, and evaluate it."""
    copy_frog(population, CHILD, frog)
    apply_neighbourhood(population, CHILD, number)
    evaluate(population, CHILD, frog)


@inner
def perturb(population: Population, frog: int, moves: int) -> None:
    """The same with several moves, each from a random neighbourhood."""
    copy_frog(population, CHILD, frog)
    for _ in range(moves):
        apply_neighbourhood(population, CHILD, N1 + below(population.rng, N8))
    evaluate(population, CHILD, frog)


@inner
def neighbourhood_search(population: Population, frog: int, kind: int) -> bool:
    """NS1, NS2 or NS3 on the frog. True if it improved."""
    if kind == NS1:
        first = N1 + 2 * below(population.rng, 4)
        copy_frog(population, CHILD, frog)
        apply_neighbourhood(population, CHILD, first)
        apply_neighbourhood(population, CHILD, first + 1)
        evaluate(population, CHILD, frog)
        return adopt_child(population, frog)
    for number in _NS2_ORDER if kind == NS2 else _NS3_ORDER:
        make_neighbour(population, frog, number)
        if adopt_child(population, frog):
            return True
    return False


@inner
def _cross_orders(population: Population, frog: int, guide: int, first: int, last: int) -> None:
    """Put the products at positions first..last of the frog's π in the order that they have in the guide's."""
    order, in_segment = population.order[frog], population.marks
    for position in range(len(order)):
        in_segment[order[position]] = first <= position <= last
    position = first
    for product in population.order[guide]:
        if in_segment[product]:
            order[position] = product
            position += 1


@inner
def cross(population: Population, frog: int, guide: int) -> None:
    """Change the frog by one of the two global search operators, each as likely, without evaluating it."""
    one, other = below(population.rng, population.order.shape[1]), below(population.rng, population.order.shape[1])
    first, last = min(one, other), max(one, other)
    if coin(population.rng):
        _cross_orders(population, frog, guide, first, last)
    else:
        for product in range(first, last + 1):
            population.factories[frog, product] = population.factories[guide, product]


@inner
def global_search(population: Population, frog: int, guide: int) -> None:
    """Make CHILD from the frog and its guide, and evaluate it."""
    copy_frog(population, CHILD, frog)
    cross(population, CHILD, guide)
    evaluate(population, CHILD, frog)
