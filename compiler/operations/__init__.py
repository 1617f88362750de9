"""Compiled values, and the operations on them. They know no syntax of EXPRESS."""
