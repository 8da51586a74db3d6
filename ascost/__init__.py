"""Who should pay for inertia and frequency response.

The names in `__all__` are the public API. They load on first use, so that importing is quick.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from ascost.errors import AscostError, CheckError, InputError, InsecureError, SolveError
from ascost.version import __version__

if TYPE_CHECKING:
    from ascost.analysis import remedies, size_study, tornado
    from ascost.api import run
    from ascost.inputs.files import load_scenario, save_scenario
    from ascost.inputs.profiles import Profiles
    from ascost.inputs.scenario import Scenario
    from ascost.inputs.tables import ReadOptions
    from ascost.jobs import sweep
    from ascost.report.tables import household_cost, scorecard
    from ascost.result import Result
    from ascost.result_files import load_result, save_result

__all__ = [
    "AscostError",
    "CheckError",
    "InputError",
    "InsecureError",
    "Profiles",
    "ReadOptions",
    "Result",
    "Scenario",
    "SolveError",
    "__version__",
    "household_cost",
    "load_result",
    "load_scenario",
    "remedies",
    "run",
    "save_result",
    "save_scenario",
    "scorecard",
    "size_study",
    "sweep",
    "tornado",
]

_HOMES = {
    "analysis": ("remedies", "size_study", "tornado"),
    "api": ("run",),
    "inputs.files": ("load_scenario", "save_scenario"),
    "inputs.profiles": ("Profiles",),
    "inputs.scenario": ("Scenario",),
    "inputs.tables": ("ReadOptions",),
    "jobs": ("sweep",),
    "report.tables": ("household_cost", "scorecard"),
    "result": ("Result",),
    "result_files": ("load_result", "save_result"),
}


def __getattr__(name: str) -> Any:
    for module, names in _HOMES.items():
        if name in names:
            return getattr(import_module(f"ascost.{module}"), name)
    raise AttributeError(f"module 'ascost' has no attribute {name!r}")


def __dir__() -> list[str]:
    return __all__
