"""What a script's author might try first."""

from datetime import datetime

import pandas as pd
import pytest

import ascost


def test_no_start_means_the_default_week_however_it_is_said():
    default = ascost.Scenario().horizon
    assert default.start > 0
    assert ascost.Scenario(start=None).horizon == default
    assert ascost.Scenario(start="2030-03-04").with_changes({"start": None}).horizon == default


@pytest.mark.parametrize("fleet", ["fleet.csv", None, pd.DataFrame({"name": ["A"]}), [1]])
def test_a_fleet_that_is_not_rows_is_named(fleet):
    with pytest.raises(ascost.InputError, match="a dict for each row"):
        ascost.Scenario(fleet=fleet)


@pytest.mark.parametrize("name", ["time", "demand_mw"])
def test_a_factor_cannot_take_the_name_of_another_column(name):
    with pytest.raises(ascost.InputError, match="cannot also be"):
        ascost.Profiles(datetime(2030, 1, 1), [100], {name: [0.5]})
