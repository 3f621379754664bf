"""Compare a method of your own with CSFLA. Usage: own_method.py [FOLDER] [EVALUATIONS]"""

import random
import sys

import dahfsp

folder = sys.argv[1] if len(sys.argv) > 1 else "own-method"
evaluations = int(sys.argv[2]) if len(sys.argv) > 2 else 1000


def random_sampling(instance, seed, max_evaluations):
    rng = random.Random(seed)
    number = {factory.name: index for index, factory in enumerate(instance.factories)}

    def sample():
        factories = [number[rng.choice(sorted(product.factories))] for product in instance.products]
        return dahfsp.decode(instance, factories, rng.sample(range(len(factories)), len(factories)))

    return min((sample() for _ in range(max_evaluations)), key=lambda schedule: schedule.makespan)


instances = dahfsp.instance_grid(products=[10, 15], factories=[2], stages=[2])
methods = ["csfla", dahfsp.Method(random_sampling, uses_paper_encoding=True)]
study = dahfsp.run_study(instances, methods, runs=3, max_evaluations=evaluations, reference_time=0, out=folder)

for row in study:
    print(row["instance"], row["method"], row["seed"], row["makespan"])
print(dahfsp.write_report(study))
