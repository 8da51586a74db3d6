"""A briefing: one HTML file, with no script and no link, that opens offline and prints."""

from collections.abc import Iterator
from pathlib import Path

import pandas as pd

from ascost.columns import OVER, PAPER_RULES
from ascost.report import assumptions, findings, markup, tables, text
from ascost.report.figure import Figure
from ascost.report.lens import PENNY, Lens
from ascost.report.markup import tag
from ascost.report.omissions import OMISSIONS
from ascost.report.views import dispatch, earnings, payments, prices, security, standalone, subsidy
from ascost.result import Result
from ascost.version import __version__

_TITLE = "Who pays for inertia and frequency response"
_POLICY = "default-src 'none'; style-src 'unsafe-inline'"
_MOST_PAYERS = 20


def briefing_html(result: Result, baseline: Result | None = None) -> str:
    """The findings, charts, assumptions and limits of a study, against a baseline if given."""
    lens = Lens(result, baseline)
    sections = [_opening(lens), _payers(lens), _market(lens)]
    if OVER in result.markets:
        sections.append(_loads(Lens(result, baseline, OVER)))
    sections += [_assumptions(result), _limits(lens)]
    style = Path(__file__).with_suffix(".css").read_text(encoding="utf-8")
    head = (
        '<meta charset="utf-8"><meta name="viewport" content="width=device-width">'
        f'<meta http-equiv="Content-Security-Policy" content="{_POLICY}">'
        f"{tag('title', ': '.join(filter(None, [_TITLE, result.scenario.name])))}"
        f"<style>{style}</style>"
    )
    body = "\n".join(part for section in sections for part in section)
    return (
        f'<!doctype html>\n<html lang="en-GB"><head>{head}</head><body>\n{body}\n</body></html>\n'
    )


def _opening(lens: Lens) -> Iterator[str]:
    yield tag("h1", _TITLE)
    yield tag("p", lens.source)
    yield from (tag("p", caveat, "caution") for caveat in findings.caveats(lens.result))
    yield tag("h2", "Findings")
    yield from _answer(lens)
    yield _figure(payments.shares(lens))
    if lens.baseline is not None:
        yield tag("h2", "What changed from the baseline")
        yield tag("p", f"Baseline: {Lens(lens.baseline).source}")
        yield markup.bullets(assumptions.changes(lens.result.scenario, lens.baseline.scenario))
        yield tag("p", findings.the_change(lens))
        for caveat in findings.caveats(lens.baseline):
            if caveat not in findings.caveats(lens.result):
                yield tag("p", f"In the baseline: {caveat}", "caution")
    if lens.before:
        yield _figure(payments.against_baseline(lens))


def _answer(lens: Lens) -> Iterator[str]:
    cards = (
        tag("p", figure.label, "note")
        + tag("p", figure.value, "value")
        + (tag("p", f"{figure.change} against baseline", "note") if figure.change else "")
        for figure in findings.headlines(lens.result, lens.baseline, lens.market)
    )
    yield f'<div class="headlines">{"".join(f"<div>{card}</div>" for card in cards)}</div>'
    yield markup.bullets(findings.findings(lens.result, lens.market))


def _payers(lens: Lens) -> Iterator[str]:
    yield tag("h2", "Who pays")
    yield tag("p", findings.the_transfer(lens))
    yield markup.table(_payments_table(lens))
    yield _figure(payments.by_rule(lens, basis="mwh"))
    yield _figure(subsidy.by_group(lens))
    yield tag("h2", "Beside the rules in use today")
    yield markup.table(payments.scorecard(lens))
    yield tag("p", payments.SCORECARD_NOTE, "note")
    yield tag("p", payments.socialised(lens))


def _market(lens: Lens) -> Iterator[str]:
    hour = security.tightest_hour(lens)
    yield tag("h2", "Why size matters")
    yield tag("p", f"{standalone.MEANING} {standalone.the_costs(lens)}")
    yield _figure(standalone.against_output(lens))
    yield tag("h2", "Dispatch and security")
    yield tag("p", dispatch.the_mix(lens))
    yield _figure(dispatch.stack(lens))
    yield tag("p", security.the_trace(lens, hour))
    yield _figure(security.traces(lens, hour))
    yield tag("h2", "Prices")
    yield tag("p", prices.the_limit(lens))
    yield _figure(prices.over_time(lens))
    yield tag("h2", "Who earns")
    yield tag("p", earnings.the_earners(lens, findings.FAIR_RULE))
    yield _figure(earnings.position(lens, findings.FAIR_RULE))
    yield tag("p", earnings.BASIS_NOTE, "note")


def _loads(lens: Lens) -> Iterator[str]:
    yield tag("h2", "Over-frequency: loads can trip too")
    yield from _answer(lens)
    yield _figure(payments.by_rule(lens))
    yield _figure(security.traces(lens, security.tightest_hour(lens)))
    yield tag("p", prices.the_limit(lens))
    yield _figure(prices.over_time(lens))
    yield tag("p", findings.the_adjustments(lens), "note")


def _assumptions(result: Result) -> Iterator[str]:
    yield tag("h2", "Assumptions")
    yield markup.table(
        pd.Series(assumptions.settings(result)).to_frame("Value").rename_axis("Setting")
    )
    yield tag("h3", "The fleet, with quantities for one unit")
    yield markup.table(assumptions.fleet(result))


def _limits(lens: Lens) -> Iterator[str]:
    yield tag("h2", "Limits of this study")
    yield tag("p", f"{findings.the_gap(lens.result)} {findings.the_adjustments(lens)}")
    yield tag("h3", "What the model leaves out")
    items = (
        f"<li>{tag('b', heading + '.')} {tag('span', words)}</li>" for heading, words in OMISSIONS
    )
    yield f"<ul>{''.join(items)}</ul>"
    yield tag(
        "footer",
        f"Made by ascost {__version__}, after Matamala, Badesa, Moreno and Strbac, “Cost "
        "Allocation for Inertia and Frequency Response Ancillary Services” (2024). "
        f"Scenario fingerprint {lens.result.scenario.fingerprint()[:12]}.",
    )


def _payments_table(lens: Lens) -> pd.DataFrame:
    """The largest payers by name, then the rest together."""
    paid = tables.who_pays(lens.result)[list(PAPER_RULES)]
    paid = paid[paid.max(axis=1) >= PENNY].sort_values(findings.FAIR_RULE, ascending=False)
    rest = paid.iloc[_MOST_PAYERS:]
    sums = {text.counted(len(rest), "other"): rest.sum()} if len(rest) else {}
    rows = pd.concat([paid.iloc[:_MOST_PAYERS], pd.DataFrame(sums | {"Total": paid.sum()}).T])
    whole = lens.bill or float("nan")
    shown = rows.map(lambda amount: f"{lens.money(amount)} ({text.percent(amount / whole)})")
    return shown.rename(columns=text.RULE_LABELS).rename_axis("Group")


def _figure(figure: Figure) -> str:
    if figure.data.empty:
        return ""
    note = tag("p", figure.note, "note") if figure.note else ""
    return f"<figure>{tag('h3', figure.title)}{figure.svg()}{note}</figure>"
