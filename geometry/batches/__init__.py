"""Evaluates many curves or surfaces at once: all of one kind in one numpy call."""
