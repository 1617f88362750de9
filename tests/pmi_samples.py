"""A plate with dimensions, tolerances and datums, as AP242 writes them."""

import re

from curved_shapes import in_units
from step_builder import Raw, Ref, Step, written
from view_samples import drilled_plate

AP242 = "AP242_MANAGED_MODEL_BASED_3D_ENGINEERING_MIM_LF { 1 0 10303 442 1 1 4 }"


def enumerations(names, type_=""):
    return [Raw(f"{type_}(.{name.upper()}.)" if type_ else f".{name.upper()}.") for name in names]


class Plate:
    """20 by 10 by 1 mm, with two holes. Its bottom is datum A, its front B and its left side C."""

    def __init__(self, step=None, radii=(2, 2), schema=AP242):
        self.step, self.holes, self.top = drilled_plate("plate", radii, step=step or Step())
        step = self.step
        step.schema = schema
        shell = step.instances[self.last("CLOSED_SHELL")]
        self.bottom, _, self.front, self.back, self.left, self.right, *_ = map(Ref, re.findall(r"#(\d+)", shell))
        self.shape, self.representation = self.last("PRODUCT_DEFINITION_SHAPE"), self.last("ADVANCED_BREP_SHAPE")
        context = step._context
        self.units = {"mm": self.last("(LENGTH_UNIT"), "inch": in_units(step, 25.4, degrees=True)}
        self.units["degree"], step._context = self.last("(CONVERSION_BASED_UNIT('DEGREE'"), context
        self.datums = {}
        for letter, face in zip("ABC", (self.bottom, self.front, self.left), strict=True):
            self.datums[letter] = self.datum(letter, self.aspect(face, entity="datum_feature"))

    def last(self, start):
        return max(id_ for id_, text in self.step.instances.items() if text.startswith(start))

    def relate(self, whole, *members, entity="shape_aspect_relationship"):
        for member in members:
            self.step.add(entity, "", "", whole, member)
        return whole

    def aspect(self, *items, entity="shape_aspect"):
        aspect = self.step.add(entity, "", "", self.shape, True)
        for item in items:
            self.step.add("geometric_item_specific_usage", "", "", aspect, self.representation, item)
        return aspect

    def composite(self, *members, entity="composite_shape_aspect"):
        return self.relate(self.aspect(entity=entity), *members)

    def datum(self, letter, *features):
        datum = self.step.add("datum", "", "", self.shape, False, letter)
        for feature in features:
            self.relate(feature, datum)
        return datum

    def measure(self, value, unit="mm", name=None, qualifiers=()):
        kind = "plane_angle" if unit == "degree" else "length"
        values = [Raw(f"{kind.upper()}_MEASURE({written(float(value))})"), self.units[unit]]
        if name is None:
            return self.step.add(f"{kind}_measure_with_unit", *values)
        parts = {f"{kind}_measure_with_unit": (), "measure_representation_item": (), "measure_with_unit": values}
        parts |= {"representation_item": [name]} | (
            {"qualified_representation_item": [qualifiers]} if qualifiers else {}
        )
        return self.step.complex(**dict(sorted(parts.items())))

    def reference(self, text, entity="datum_reference_compartment"):
        """From `A`, `A-B`, or `Am` for A at maximum material."""
        elements = [self.reference(each, "datum_reference_element") for each in text.split("-")] if "-" in text else []
        base = Raw(f"COMMON_DATUM_LIST({written(elements)})") if elements else self.datums[text[0]]
        modifiers = enumerations(["maximum_material_requirement"], "SIMPLE_DATUM_REFERENCE_MODIFIER")
        return self.step.add(entity, "", None, self.shape, False, base, modifiers if text[1:] == "m" else None)

    def tolerance(self, kind, value, on, datums="", unit="mm", modifiers=(), zone=None, **more):
        step, magnitude = self.step, None if value is None else self.measure(value, unit)
        parts = {"geometric_tolerance": ["", "", magnitude, on], f"{kind}_tolerance": (), **more}
        if datums:
            system = step.add("datum_system", "", "", self.shape, False, list(map(self.reference, datums.split())))
            parts["geometric_tolerance_with_datum_reference"] = [[system]]
        if modifiers:
            parts["geometric_tolerance_with_modifiers"] = [enumerations(modifiers)]
        tolerance = step.complex(**dict(sorted(parts.items())))
        if zone:
            step.add("tolerance_zone", "", "", self.shape, False, [tolerance], step.add("tolerance_zone_form", zone))
        return tolerance

    def size(self, kind, nominal, *faces, **options):
        return self.valued(self.step.add("dimensional_size", self.aspect(*faces), kind), nominal, **options)

    def distance(self, nominal, first, second, **options):
        ends = self.aspect(first), self.aspect(second)
        return self.valued(self.step.add("dimensional_location", "linear distance", "", *ends), nominal, **options)

    def angle(self, nominal, first, second, unit="degree", **options):
        location = self.step.add("angular_location", "", "", self.aspect(first), self.aspect(second), Raw(".EQUAL."))
        return self.valued(location, nominal, unit=unit, **options)

    def valued(self, dimension, nominal, unit="mm", bounds=(), limits=(), fit=(), note=None, qualifier=None, more=()):
        step, named = (
            self.step,
            [("nominal value", nominal), *zip(("lower limit", "upper limit"), limits, strict=False)],
        )
        entity = "value_format_type_qualifier" if "NR2" in (qualifier or "") else "type_qualifier"
        qualifiers = qualifier and [step.add(entity, qualifier)]
        items = [self.measure(value, unit, name, qualifiers) for name, value in named if value is not None]
        items += [*more, *([step.add("descriptive_representation_item", "dimensional note", note)] if note else [])]
        if items:
            values = step.add("shape_dimension_representation", "", items, step._context)
            step.add("dimensional_characteristic_representation", dimension, values)
        if bounds:
            step.add(
                "plus_minus_tolerance", step.add("tolerance_value", *(self.measure(b, unit) for b in bounds)), dimension
            )
        if fit:
            step.add("plus_minus_tolerance", step.add("limits_and_fits", fit[0], "hole", fit[1], ""), dimension)
        return dimension


def toleranced(position=0.04, radii=(2, 2)):
    """Returns the plate, and the position tolerance of its holes."""
    plate = Plate(radii=radii)
    pattern = plate.composite(*map(plate.aspect, plate.holes), entity="composite_group_shape_aspect")
    plate.size("diameter", 2 * radii[0], plate.holes[0], bounds=(-0.1, 0.1))
    plate.tolerance("flatness", 0.2, plate.aspect(plate.top))
    return plate, plate.tolerance("position", position, pattern, "A B", zone="cylindrical or circular")
