"""The example of Lei and Dai (2023), Tables 1 and 2."""

from ._instance import Factory, Instance, Product, Times


def example() -> Instance:
    """Return the example of Lei and Dai (2023), whose optimal makespan is 358.

    Returns
    -------
    Instance
        Five products and two factories. Each factory has two stages of two machines.
    """
    times = {
        "P1": {
            "F1": Times([[43, 54], [93, 83], [22, 47], [19, 96]], transport=25, assembly=54),
            "F2": Times([[55, 46], [87, 91], [24, 48], [20, 92]], transport=21, assembly=58),
        },
        "P2": {
            "F1": Times([[40, 34], [75, 41]], transport=34, assembly=92),
            "F2": Times([[48, 27], [72, 39]], transport=38, assembly=100),
        },
        "P3": {"F1": Times([[70, 43], [68, 100], [36, 95]], transport=49, assembly=19)},
        "P4": {"F2": Times([[44, 42], [23, 34]], transport=84, assembly=39)},
        "P5": {
            "F1": Times([[73, 69], [45, 57], [43, 78], [50, 33]], transport=95, assembly=36),
            "F2": Times([[74, 65], [42, 42], [54, 69], [48, 45]], transport=96, assembly=41),
        },
    }
    return Instance(
        factories=[Factory("F1", [2, 2]), Factory("F2", [2, 2])],
        products=[Product(name, by_factory) for name, by_factory in times.items()],
        name="paper-example",
    )
