"""A small plant with every rule, and a plan for it whose times were worked out on paper."""

from dahfsp import Break, Clock, Factory, Instance, Operation, Product, Schedule, Setup, Times

PLANT = Instance(
    [Factory("North", [2]), Factory("South", [1])],
    [
        Product(
            "Pump",
            {"North": Times([[20], [15]], 10, 30), "South": Times([[25], [25]], 5, 30)},
            ["Frame", "Lid"],
            due=120,
            weight=2,
            quantity=2,
            family="red",
            component_families=["red", "blue"],
        ),
        Product("Valve", {"North": Times([[30]], 0, 20.5)}, ["Body"], release=30, due=1080, family="blue"),
    ],
    stages=["Cut"],
    name="week-1",
    objective="tardiness",
    setups=[Setup(1, "red", "blue", 15), Setup("assembly", None, "*", 5)],
    breaks=[Break(90, 120, 1440)],
    clock=Clock("2027-01-04T06:00", "minutes"),
)
OPERATIONS = [
    Operation("Pump", "North", "fabrication", 0, 40, 1, 1, 1),
    Operation("Valve", "North", "fabrication", 55, 85, 1, 1, 1),
    Operation("Pump", "North", "fabrication", 0, 30, 2, 1, 2),
    Operation("Pump", "North", "transport", 40, 50),
    Operation("Valve", "North", "transport", 85, 85),
    Operation("Pump", "North", "assembly", 50, 140),
    Operation("Valve", "North", "assembly", 140, 160.5),
]
SETUPS = {OPERATIONS[1]: 15, OPERATIONS[5]: 5}
PLAN = Schedule(OPERATIONS, instance="week-1", objective="tardiness", value=40, setups=SETUPS)


def contents(schedule):
    return set(schedule.operations), schedule.objective, schedule.value, schedule.setups
