"""Works out the derived facts of docs/graph.md from what was parsed. They shorten paths, and judge nothing."""
