"""Compare a method of your own with CSFLA. Usage: own_method.py [FOLDER] [EVALUATIONS]"""

import sys

import numpy as np

import dahfsp

folder = sys.argv[1] if len(sys.argv) > 1 else "own-method"
evaluations = int(sys.argv[2]) if len(sys.argv) > 2 else 20_000


def hill_climbing(instance, seed, max_evaluations):
    """Swap two products and give one a random factory. Keep the change unless it is worse."""
    rng, evaluate = np.random.default_rng(seed), dahfsp.Evaluator(instance)
    choices = [np.flatnonzero(row) for row in evaluate.eligible]
    factories, order = np.array([rng.choice(own) for own in choices]), rng.permutation(len(choices))
    makespan = evaluate(factories, order)
    while evaluate.evaluations < max_evaluations:
        new_factories, new_order = factories.copy(), order.copy()
        first, second = rng.integers(len(order), size=2)
        new_order[first], new_order[second] = order[second], order[first]
        new_factories[order[first]] = rng.choice(choices[order[first]])
        if (new_makespan := evaluate(new_factories, new_order)) <= makespan:
            factories, order, makespan = new_factories, new_order, new_makespan
    return evaluate.result()  # The best schedule, with a trace for the convergence plot.


instances = dahfsp.instance_grid(products=[10, 15], factories=[2], stages=[2])
methods = ["csfla", dahfsp.Method(hill_climbing, uses_paper_encoding=True)]
study = dahfsp.run_study(instances, methods, runs=3, max_evaluations=evaluations, reference_time=0, out=folder)

for row in study:
    print(row["instance"], row["method"], row["seed"], row["makespan"], f"{len(study.trace(row))} improvements")
print(dahfsp.write_report(study))
