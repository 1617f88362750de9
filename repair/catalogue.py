"""The recipes, in the order in which they are tried. Each step runs the first that has something to do."""

from .recipes import (
    attach_shape,
    cap,
    convert,
    importable_text,
    label_bounds,
    order_loop,
    retype_shell,
    split_face_set,
    split_vertex,
    stitch,
    swap_placements,
    turn_edge,
    turn_faces,
    turn_shell,
)

# What each needs is done before it: a loop has a direction only once it closes, and a shell a volume once it is sewn.
RECIPES = (
    importable_text.RECIPE,
    order_loop.RECIPE,
    turn_edge.RECIPE,
    stitch.RECIPE,
    convert.RECIPE,
    split_vertex.RECIPE,
    split_face_set.RECIPE,
    retype_shell.OPEN,
    turn_faces.RECIPE,
    cap.RECIPE,
    *turn_shell.RECIPES,
    retype_shell.CLOSE,
    label_bounds.RECIPE,
    swap_placements.RECIPE,
    attach_shape.RECIPE,
)
RULES = frozenset(rule for recipe in RECIPES if not recipe.requests for rule in recipe.rules)
# A conversion needs these, whatever is selected.
AFTER_CONVERTING = frozenset(
    ("as-508", "as-509", "disconnected-face-set", "inconsistent-face-orientation", "open-shell-is-closed")
)
