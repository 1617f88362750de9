"""Reports for other programs: JSON, CSV, JUnit XML and SARIF."""
