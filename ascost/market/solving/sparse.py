"""SciPy's sparse arrays, without the rest of SciPy.

Pyomo watches for SciPy's import, and then loads `scipy.stats` too, which would be a third of each
worker's start. It has no setting for that. It still loads what it needs when it first needs it.
"""

import sys

import pyomo.environ  # noqa: F401 - first, or it would find SciPy loaded and do the same

_finders = sys.meta_path
sys.meta_path = [f for f in _finders if type(f).__name__ != "DeferredImportCallbackFinder"]
try:
    from scipy.sparse import csr_array, vstack
finally:
    sys.meta_path = _finders

__all__ = ["csr_array", "vstack"]
