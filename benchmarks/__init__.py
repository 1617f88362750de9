"""Runs stepgraph and its peers side by side (docs/performance.md). For Linux and macOS."""
