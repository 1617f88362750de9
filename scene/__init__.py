"""A stored model as something to show or export: parts with meshes and colours, placed in each other."""
