"""Results as text, JSON, CSV, JUnit XML, SARIF and HTML."""
