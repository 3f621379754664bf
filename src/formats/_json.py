"""The instance and schedule files in JSON."""

from ._json_instance import dump_instance, parse_instance
from ._json_schedule import dump_schedule, parse_plan, parse_schedule

__all__ = ["dump_instance", "dump_schedule", "parse_instance", "parse_plan", "parse_schedule"]
