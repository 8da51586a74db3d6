"""Real data and reference cases that sit beside a checkout and are not part of it."""

import os
from pathlib import Path

import pytest

SHARED = Path(os.environ.get("ASCOST_SHARED", Path(__file__).resolve().parents[2] / "shared"))
REAL_DATA = SHARED / "data"

needs_real_data = pytest.mark.skipif(
    not REAL_DATA.is_dir(), reason="the real data is not distributed with the project"
)
