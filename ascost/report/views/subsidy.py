"""The cross-subsidy: who bears it and who gains, over the horizon and within one hour."""

import altair as alt
import numpy as np
import pandas as pd

from ascost.allocation import cost_layers
from ascost.report import bars, marks, text, timelines
from ascost.report.colours import GAIN, INK, LOSS, NEUTRAL, colour_scale, ink_on
from ascost.report.figure import Figure
from ascost.report.lens import PENNY, Lens

OVERCHARGING_RULES = ("proportional", "runway", "per_mwh")
NEVER = "The Shapley value and the nucleolus never overcharge."

_SIDES = {"Overpays": LOSS, "Gains": GAIN}
_ALONE = "On their own"


def by_group(lens: Lens, rule: str = "proportional") -> Figure:
    """What each group bears and gains over the horizon."""
    before = _borne_and_gained(lens.before, rule) if lens.before else None
    data = bars.long_form(_borne_and_gained(lens, rule), "part", before)
    net = data.groupby("group")["value"].transform("sum")
    data = data.loc[net.sort_values(ascending=False, kind="stable").index]
    chart = bars.with_net(data, bars.Measure("Overcharge", lens.currency), _SIDES)
    note = "A group can overpay in some hours and gain in others. The diamond is the balance."
    note += f" {bars.BASELINE_NOTE}" if lens.before else ""
    return Figure(f"Who overpays under {text.RULE_PHRASES[rule]}, and who gains", chart, data, note)


def by_hour(lens: Lens, rule: str = "proportional") -> Figure:
    """Each hour's overcharge above the line, and the same sum gained below it."""
    overcharge = lens.grid(f"overcharge_{rule}")
    sides = [lens.folded(overcharge.clip(lower=0)), lens.folded(overcharge.clip(upper=0))]
    data = pd.concat([timelines.long_form(lens, side) for side in sides], ignore_index=True)
    data = data[data["value"] != 0].sort_values("time", kind="stable")
    amount = lens.hourly(f"cross_subsidy_{rule}")
    top = timelines.ceiling(lens, amount)
    measure = bars.Measure("Overcharge", lens.currency, "h")
    chart = timelines.stack(lens, measure, lens.palette.of(data["group"]), top)
    hours = f"{(amount >= PENNY).sum():,} of {text.counted(len(amount), 'hour')}"
    said = f"Someone is overcharged in {hours}. Who overpays is above the line, who gains below."
    note = timelines.notes(lens, said, timelines.clip_note(lens, "The overcharge", top, amount))
    return Figure("The cross-subsidy, hour by hour", chart.properties(height=320), data, note)


def worst_hour(lens: Lens, rule: str = "proportional") -> int:
    """The first hour with the largest cross-subsidy."""
    return int(lens.hourly(f"cross_subsidy_{rule}").round(2).argmax())


def the_coalition(lens: Lens, hour: int, rule: str = "proportional") -> str:
    """The hour's most overcharged coalition, in words."""
    when = text.hour_label(lens.hourly("time")[hour])
    amount = lens.hourly(f"cross_subsidy_{rule}")[hour]
    if amount < PENNY:
        return f"On {when}, {text.RULE_PHRASES[rule]} overcharges nobody."
    members, alone = _members(lens, hour, rule), lens.hourly(f"coalition_cost_{rule}")[hour]
    units = text.counted(lens.grid("units_running").iloc[hour][members].sum(), "unit")
    names = lens.grid(rule).iloc[hour][members].sort_values(ascending=False).index
    return (
        f"On {when}, {text.RULE_PHRASES[rule]} charges {lens.money(alone + amount)} to {units} of "
        f"{text.listed(list(names))}. On their own they would need only {lens.money(alone)} of "
        f"services, so they overpay by {lens.money(amount)}."
    )


def coalition(lens: Lens, hour: int, rule: str = "proportional") -> Figure:
    """What that coalition pays under the rule and under the nucleolus, beside its cost alone."""
    members = _members(lens, hour, rule)
    paid = {text.RULE_LABELS[r]: lens.grid(r).iloc[hour] * members for r in (rule, "nucleolus")}
    data = bars.long_form(lens.totals(pd.DataFrame(paid)), "case", None)
    if members.any():
        data.loc[len(data)] = [_ALONE, _ALONE, lens.hourly(f"coalition_cost_{rule}")[hour]]
    measure, shown = bars.Measure("Cost in the hour", lens.currency), lens.palette.of(data["group"])
    legend = marks.LEGEND | {"values": list(shown)}
    pieces = (
        alt.Chart(mark="bar")
        .transform_stack(stack="value", groupby=["case"], as_=["low", "high"])
        .encode(x=alt.X("low:Q", axis=measure.axis()), x2="high")
        .encode(
            color=alt.Color("group:N", scale=colour_scale({_ALONE: NEUTRAL} | shown), legend=legend)
        )
    )
    tips = {"Group": marks.as_text("group"), "Pays": marks.as_money("value", lens.currency)}
    words = (
        alt.Chart(mark={"type": "text", "align": "left", "dx": 7, "color": INK})
        .transform_aggregate(groupby=["case"], total="sum(value)")
        .transform_calculate(label=marks.as_money("total", lens.currency))
        .encode(x="total:Q", text="label:N")
    )
    order = [text.RULE_LABELS[rule], _ALONE, text.RULE_LABELS["nucleolus"]]
    y = alt.Y("case:N", scale=alt.Scale(domain=order), axis=marks.name_axis())
    chart = alt.LayerChart(layer=[marks.with_tooltip(pieces, tips), words], height=230).encode(y=y)
    return Figure("What the overcharged units pay, and would pay alone", chart, data)


def runway(lens: Lens, hour: int) -> Figure:
    """The hour's game as a runway: each unit needs the layers up to its stand-alone cost."""
    data = _layers(lens, hour)
    colours = lens.palette.of(data["added_by"])
    inks = colour_scale({label: ink_on(colour) for label, colour in colours.items()})
    measure = bars.Measure("Stand-alone cost of one unit", lens.currency, "h")
    layers = alt.Chart(mark="bar").encode(
        x=alt.X("bottom:Q", axis=measure.axis()),
        x2="top",
        color=alt.Color("added_by:N", scale=colour_scale(colours), legend=None),
    )
    tips = {
        "Layer first needed by": marks.as_text("added_by"),
        "Layer's cost": text.money_expr(lens.currency, "(datum.top - datum.bottom)"),
        "Units that share it": marks.as_number("units_sharing", number_format=",.2~f"),
        "Each pays": marks.as_money("each_pays", lens.currency),
    }
    sharing = (
        alt.Chart(mark={"type": "text", "fontWeight": "bold"})
        .transform_filter(f"datum.top - datum.bottom > {0.14 * lens.hourly('bill')[hour]}")
        .transform_calculate(
            middle="(datum.bottom + datum.top) / 2",
            label="'÷ ' + format(datum.units_sharing, ',.1~f')",
        )
        .encode(
            x="middle:Q", text="label:N", color=alt.Color("added_by:N", scale=inks, legend=None)
        )
    )
    pays = (
        alt.Chart(mark={"type": "text", "align": "left", "dx": 7, "color": INK})
        .transform_aggregate(groupby=["group"], end="max(top)", pays="sum(each_pays)")
        .transform_calculate(label=f"'pays ' + {marks.as_money('pays', lens.currency)}")
        .encode(x="end:Q", text="label:N")
    )
    height = 30 * data["group"].nunique() + 60
    chart = (
        alt.LayerChart(layer=[marks.with_tooltip(layers, tips), sharing, pays], height=height)
        .encode(y=alt.Y("group:N", sort=None, axis=marks.name_axis()))
        .resolve_scale(color="independent")
    )
    note = (
        "Like aircraft on a runway, each unit needs only the length up to its own cost. The "
        "Shapley value divides each layer equally among the units that need it; one unit pays the sum."
    )
    return Figure("The hour's cost layers, as a runway", chart, data, note)


def _borne_and_gained(lens: Lens, rule: str) -> pd.DataFrame:
    overcharge = lens.grid(f"overcharge_{rule}")
    sides = (overcharge.clip(lower=0).sum(), overcharge.clip(upper=0).sum())
    return lens.totals(pd.DataFrame(dict(zip(_SIDES, sides, strict=True))))


def _members(lens: Lens, hour: int, rule: str) -> pd.Series:
    """The fleet rows whose running units are in the hour's most overcharged coalition."""
    within = lens.grid("standalone_cost").iloc[hour] <= lens.hourly(f"coalition_cost_{rule}")[hour]
    overcharged = bool(lens.hourly(f"cross_subsidy_{rule}")[hour] >= PENNY)
    return within & (lens.grid("units_running").iloc[hour] > 0) & overcharged


def _layers(lens: Lens, hour: int) -> pd.DataFrame:
    """A row for each label's dearest unit and each layer that it needs."""
    units = lens.grid("units_running").iloc[hour]
    costs = lens.grid("standalone_cost").iloc[hour].where(units > 0, 0.0)
    layers = cost_layers(costs.to_numpy(), units.to_numpy())
    first_needed = dict(zip(costs[::-1], lens.labels[::-1], strict=True))
    dearest = (
        costs.groupby(lens.labels, sort=False).max().sort_values(ascending=False, kind="stable")
    )
    rows = [
        (group, first_needed[layer.top], layer.bottom, layer.top, layer.players, layer.share)
        for group, cost in dearest[dearest >= PENNY].items()
        for layer in layers
        if layer.top <= cost
    ]
    columns = ["group", "added_by", "bottom", "top", "units_sharing", "each_pays"]
    return pd.DataFrame(rows, columns=columns).astype(dict.fromkeys(columns[2:], np.float64))
