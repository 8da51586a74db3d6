"""Each page's sentences, figures and tables, which the briefing shares."""
