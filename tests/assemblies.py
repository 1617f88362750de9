"""Assemblies for the tests and the benchmark."""

from step_builder import Raw, Step


def part(step, name, size=(1, 1, 1)):
    """A box. Returns (product_definition, representation), as `Step.occurrence` takes."""
    step.unstitch()
    shape = step.representation([step.solid(step.box_faces(size=size))])
    return step.product(name, shape), shape


def group(step, name):
    """A product with no shape but a placement."""
    shape = step.representation([step.placement()], "shape_representation")
    return step.product(name, shape), shape


def holding(step, name, *items):
    """A product whose shape holds these items."""
    shape = step.representation(items, "shape_representation")
    return step.product(name, shape), shape


def mapped(step, shape, origin=(0, 0, 0)):
    return step.add("mapped_item", "", step.add("representation_map", step.placement(), shape), step.placement(origin))


def relate(step, parent, child, move, *, reverse=False):
    """Places a component by a transformation; if `reverse`, with the assembly first. Returns the relationship."""
    shapes = [parent[1], child[1]] if reverse else [child[1], parent[1]]
    relationship = step.complex(
        representation_relationship=["", "", *shapes],
        representation_relationship_with_transformation=[move],
        shape_representation_relationship=(),
    )
    usage = step.add("next_assembly_usage_occurrence", "", "", "", parent[0], child[0], None)
    step.add(
        "context_dependent_shape_representation", relationship, step.add("product_definition_shape", "", "", usage)
    )
    return relationship


def assembly(structure):
    """From `{assembly: {component: quantity}}`. Returns the file, and each name's definition and shape."""
    step = Step()
    names = dict.fromkeys([*structure, *(name for components in structure.values() for name in components)])
    products = {name: group(step, name) for name in names}
    for parent, components in structure.items():
        for child, quantity in components.items():
            for number in range(quantity):
                step.occurrence(products[parent], products[child], (number, 0, 0), f"{child}:{number + 1}")
    return step, products


def refer(step, definition, file, folder=""):
    """Says that the definition is in another file, as AP214 does. Returns the document_file."""
    document = step.add("document_file", file, "", "", step.add("document_type", "geometry"), "", None)
    role = step.add("identification_role", "external document id and location", None)
    source = step.add("external_source", Raw(f"IDENTIFIER('{folder}')"))
    step.add("applied_external_identification_assignment", file, role, source, [document])
    step.add("applied_document_reference", document, "", [definition])
    return document


def spread(name, components):
    """An assembly of `{component: (quantity, the file that defines it)}`."""
    step, products = assembly({name: {child: quantity for child, (quantity, _) in components.items()}})
    for child, (_, file) in components.items():
        refer(step, products[child][0], file)
    return step


def large_assembly(occurrences=10_000, parts=200):
    """`plant` holds one each of `module-N`, and each of those 99 boxes `part-N`, taken in turn."""
    step = Step()
    top = group(step, "plant")
    boxes = [part(step, f"part-{number}", (1, 1, 1 + number)) for number in range(parts)]
    module, placed = top, 0
    for number in range(occurrences):
        if number % 100 == 0:
            module = group(step, f"module-{number // 100}")
            step.occurrence(top, module, (0, 2 * (number // 100), 0), f"m{number}")
        else:
            step.occurrence(module, boxes[placed % parts], (2 * (number % 100), 0, 0), f"p{number}")
            placed += 1
    return step
