"""The prices of energy and the services, and which limit binds."""

from ascost.report.views import prices
from ascost.ui import page, results

page.guard()
lens = results.begin("Prices")
results.lead(prices.the_limit(lens))
results.headlines(prices.averages(lens))
results.draw(lens, prices.over_time(lens))
results.aside("To zoom, hold Shift and scroll. Drag to pan, and double-click to see it all again.")
