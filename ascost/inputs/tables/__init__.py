"""The one reader and the one writer of tables, for the dashboard, the command line and the API."""

from ascost.inputs.tables.costs import read_costs
from ascost.inputs.tables.fleet import fleet_frame, read_fleet
from ascost.inputs.tables.options import ReadOptions
from ascost.inputs.tables.profiles import read_profiles
from ascost.inputs.tables.source import Reading, Source
from ascost.inputs.tables.writer import csv_bytes

__all__ = [
    "ReadOptions",
    "Reading",
    "Source",
    "csv_bytes",
    "fleet_frame",
    "read_costs",
    "read_fleet",
    "read_profiles",
]
