import numpy as np
from hypothesis import given, settings

import dahfsp
from dahfsp.compiled._random import new_rng
from dahfsp.heuristics.rules._costs import objective_costs
from dahfsp.heuristics.rules._polish import RulePolisher, polished_timetable
from tests.heuristics.rules.test_search import annealed, checked
from tests.support import instances_with_rules


def polished(instance, annealing, polishing, temperature):
    """The checked value before and after, and the value that the polishers claim before and after."""
    shop, tables, annealer = annealed(instance, annealing)
    start, costs, rng = annealer.timetable(), objective_costs(shop, 1.0), new_rng(2)
    polishers = [RulePolisher(shop, tables, start, factory, costs, rng) for factory in np.unique(start.factory)]

    def claimed():
        sums, ends = zip(*(polisher.best for polisher in polishers), strict=True)
        return max(ends) if instance.objective == "makespan" else sum(sums)

    assert claimed() == start.value
    for polisher in polishers:
        polisher.advance(polishing, 10**9, temperature)
    value, _ = checked(instance, shop, polished_timetable(shop, start.factory, polishers))
    assert value <= claimed() <= start.value
    # Where machines are alike, rebuilding the timetable chooses them afresh, which may gain a little more.
    assert value == claimed() or not (shop.rules.setups or shop.rules.calendars)
    return start.value, value


@settings(max_examples=80)
@given(instances_with_rules())
def test_polishing_knows_the_value_of_its_best(instance):
    polished(instance, 0, 500, 10.0)


def test_polishing_improves_an_annealed_schedule():
    before, after = polished(dahfsp.generate(20, 2, 3, rules="all", objective="tardiness"), 10_000, 20_000, 1.0)
    assert after < 0.98 * before
