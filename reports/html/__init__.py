"""The pages for a browser: the report, and the view of one model."""
