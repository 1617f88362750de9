"""One repair in each file, which says what it risks. `catalogue.py` has them in their order."""
