"""Questions that take several studies to answer: size, remedies and sensitivity.

Each has a plan, which lists the scenarios to solve and makes a table from the points solved so
far. The functions here run a plan to its end; the dashboard runs it in the background.
"""

from ascost.analysis.size import SizeStudy, size_study
from ascost.analysis.swings import tornado
from ascost.analysis.worth import remedies

__all__ = ["SizeStudy", "remedies", "size_study", "tornado"]
