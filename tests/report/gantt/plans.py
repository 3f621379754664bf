"""Small plans whose charts can be worked out by hand."""

from dataclasses import replace

import dahfsp
from dahfsp import Break, Clock, Factory, Instance, Operation, Product, Schedule, Setup, Times
from tests.support import SAMPLE_ENCODING

NAMES = ["$x^$", "</script><script>window.hit=1</script>", "_under", "a&b", "P5"]
ODD = replace(
    dahfsp.example(),
    products=[replace(product, name=name) for product, name in zip(dahfsp.example().products, NAMES, strict=True)],
    stages=["Cut $", "<i>Weld</i> $"],
    name="</title> $\\frac$",
)
ODD_PLAN = Schedule(dahfsp.decode(ODD, **SAMPLE_ENCODING).operations, lower_bound=358)

PUMP, VALVE, GEAR = (f"Sales order 2027-{name}" for name in ("00141 Pump", "00142 Valve", "00143 Gear"))
# One shift from 06:00 to 14:00. The valve is cut after a set-up of an hour, pauses overnight, and is late.
PLANT = Instance(
    [Factory("North", [1]), Factory("South", [1])],
    [
        Product(PUMP, {"North": Times([[300]], 30, 60)}, due=1080, family="red"),
        Product(VALVE, {"North": Times([[240]], 30, 90)}, due=1560, weight=2, family="blue"),
        Product(GEAR, {"South": Times([[120]], 60, 60)}, release=60, due=10**5),
    ],
    ["Cutting"],
    "Works",
    objective="tardiness",
    setups=[Setup(1, "red", "blue", 60)],
    breaks=[Break(480, 1440, every=1440)],
    clock=Clock("2027-01-04T06:00", "minutes"),
)


def _operations(product, factory, start, cut, carried, assembled):
    yield Operation(product, factory, "fabrication", start, cut, 1, 1, 1)
    yield Operation(product, factory, "transport", cut, carried)
    yield Operation(product, factory, "assembly", carried, assembled)


PLAN = Schedule(
    [
        *_operations(PUMP, "North", 0, 300, 330, 390),
        *_operations(VALVE, "North", 360, 1560, 1590, 1680),
        *_operations(GEAR, "South", 60, 180, 240, 300),
    ],
    objective="tardiness",
    value=240,
    lower_bound=200,
)
