"""`auto` on a shop with rules: worker 0 also runs the Lagrangian bound, and CP-SAT if the shop is small."""

from functools import partial

from ...models._entry_points import solve_cpsat
from ...models._size import cpsat_model_size
from .._provers import Provers
from .._run import Run
from ..bounds._rule_bounds import raise_rule_bounds, relax_with_usual_setups
from ..search._multi_start import budget_shares
from ..search._rule_cycles import RuleSearcher, new_rule_pool
from ..search._rule_pool import RulePool
from ._allocation import SHORTEST_TURN_SECONDS, seconds_for_solvers

# Up to this many products with work left, and this size of its model, CP-SAT often proves the optimum in seconds.
_FEW_PRODUCTS, _SMALL_MODEL = 12, 3000
# Before CP-SAT's turn, the search and the Lagrangian bound may each take this share of the time.
_SHARE_BEFORE_CPSAT = 0.05
# The other workers keep their cycles short for this share of the bound's time, until it has a start for them.
_WAIT_FOR_RELAXATION = 0.4
# Where families repeat, the last worker takes this share of the bound's time for a relaxation that suits the shop.
_USUAL_SETUPS_SHARE = 0.2


def auto_with_rules(run: Run) -> None:
    pool = new_rule_pool(run)
    if run.is_settled():
        return
    if run.settings.max_evaluations is None:
        run.in_parallel([partial(_work, run, pool, worker) for worker in range(run.settings.workers)])
        return
    # Under an evaluation budget nothing may depend on the clock, so the searches are independent.
    pools = [RulePool(run, pool.tables, pool.best, rank, isolated=True) for rank in range(run.settings.workers)]
    budgets = enumerate(budget_shares(run))
    run.in_parallel([RuleSearcher(run, pools[worker], worker, budget).search for worker, budget in budgets])


def _work(run: Run, pool: RulePool, worker: int) -> None:
    searcher, parameters = RuleSearcher(run, pool, worker), run.settings.parameters
    seconds = seconds_for_solvers(run)
    setups = run.shop.rules and run.shop.rules.setups
    has_usual_setups = bool(setups and setups.has_repeating_families())
    bound_seconds = parameters.rule_bound_share * seconds
    is_last = worker == run.settings.workers - 1
    searcher.search(cycles=1)
    if is_last and has_usual_setups:
        relax_with_usual_setups(run, _USUAL_SETUPS_SHARE * bound_seconds, pool.suggest)
    elif worker > 0:
        searcher.search(_WAIT_FOR_RELAXATION * bound_seconds)
    if worker == 0:
        has_cpsat_turn = parameters.rule_cpsat_share * seconds >= SHORTEST_TURN_SECONDS and _is_small(run)
        if share := min(parameters.rule_bound_share, _SHARE_BEFORE_CPSAT if has_cpsat_turn else 1):
            raise_rule_bounds(run, share * seconds, None if has_usual_setups else pool.suggest)
        if has_cpsat_turn:
            searcher.search(_SHARE_BEFORE_CPSAT * seconds, cycles=2)
            with Provers(run) as provers:
                task = run.task(parameters.rule_cpsat_share * seconds, max(1, run.settings.workers // 2))
                provers.consult("CP-SAT", solve_cpsat, task, on_timetable=pool.offer)
    searcher.is_leader = is_last and worker > 0
    is_helper = not is_last and searcher.would_gain_by_sharing()
    if not (is_helper and pool.lend_core()):
        searcher.search()


def _is_small(run: Run) -> bool:
    products = run.shop.work().any(axis=0).sum()
    return products <= _FEW_PRODUCTS and cpsat_model_size(run.shop, run.incumbent.value) <= _SMALL_MODEL
