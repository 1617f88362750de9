"""The note to a supplier: what was not accepted, where it is, and how to mend it."""
