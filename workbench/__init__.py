"""The web application of `stepgraph serve`. See docs/workbench.md."""
