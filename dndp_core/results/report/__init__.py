"""`report.html`: one page for a decision maker, with nothing to load from elsewhere."""
