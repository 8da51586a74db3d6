"""What each unit would have to buy if it were the largest loss."""

from ascost.report import findings
from ascost.report.views import standalone
from ascost.ui import page, results

page.guard()
lens = results.begin("Stand-alone cost")
results.lead(standalone.the_costs(lens))
results.say(standalone.MEANING)
results.draw(lens, standalone.against_output(lens))
if lens.before:
    results.draw(lens, standalone.against_baseline(lens))
results.draw(lens, standalone.over_time(lens))
results.draw(lens, standalone.unit_output(lens))
results.aside(findings.the_adjustments(lens))
