"""The rules about dimensions, tolerances and datums."""

import pytest
from pmi_samples import Plate
from rule_cases import Cases, Expected
from step_builder import Raw

from stepgraph.rules.catalogue import load_rules

RULES = [rule.id for rule in load_rules() if rule.group == "pmi"]
CONTRADICTED = "pmi.dimension-contradicted"
MAXIMUM_MATERIAL = "maximum_material_requirement"

cases = Cases(select=["pmi"])
results = cases.fixture()


@pytest.mark.parametrize("name", cases)
def test_case(name, results):
    cases.verify(name, results)


def drawn(s):
    return s.add("draughting_callout", "", [])


@cases.add
def sound(s):
    p = Plate(s)
    top, holes = p.aspect(p.top), p.composite(*map(p.aspect, p.holes))
    p.tolerance("flatness", 0.1, top)
    p.tolerance("parallelism", 0.1, top, "A")
    p.tolerance("position", 0, holes, "A-B A C", modifiers=[MAXIMUM_MATERIAL])
    p.tolerance("surface_profile", 1, p.shape, "A")
    p.tolerance("surface_profile", None, top, zone="non uniform")
    s.add("non_uniform_zone_definition", p.last("TOLERANCE_ZONE("), [])
    p.size("diameter", 4, *p.holes, bounds=(-0.1, 0.1))
    p.distance(20, p.left, p.right)
    p.distance(3, p.top, p.top)
    p.angle(90, p.top, p.left, bounds=(-1, 1))
    target = s.add("datum_target", "", "point", p.shape, True, "1")
    p.datum("D", target)
    drawn(s)
    return Expected(passes=RULES)


@cases.add
def faulty_tolerances(s):
    p = Plate(s)
    top = p.aspect(p.top)
    return Expected(
        {
            "pmi.negative-tolerance": [p.tolerance("flatness", -0.1, top)],
            "pmi.no-magnitude": [p.tolerance("flatness", 0, top), p.tolerance("position", None, top, "A")],
            "pmi.no-feature": [p.tolerance("flatness", 1, p.composite(p.aspect()))],
            "pmi.datum-missing": [p.tolerance(kind, 1, top) for kind in ("parallelism", "total_runout", "symmetry")],
            "pmi.datum-forbidden": [p.tolerance(kind, 1, top, "A") for kind in ("flatness", "cylindricity")],
            "pmi.datum-twice": [p.tolerance("position", 1, top, datums) for datums in ("A B Am", "A-A")],
            "pmi.wrong-measure": [p.tolerance("flatness", 1, top, unit="degree")],
            "pmi.mixed-units": [p.tolerance("flatness", 1, top, unit="inch")],
        },
        says="is -0.1: ⏥ | -0.1 mm",
    )


@cases.add
def faulty_dimensions(s):
    p = Plate(s)
    hole = p.holes[0]
    loose = s.add("dimensional_location", "linear distance", "", p.aspect(p.top), p.aspect())
    orders = [{"bounds": (0.1, -0.1)}, {"bounds": (0.1, 0.1)}, {"limits": (4.1, 3.9)}]
    return Expected(
        {
            "pmi.no-value": [p.size("diameter", None, hole), p.size("diameter", None, hole, note="theoretical")],
            "pmi.no-value info": [p.size("diameter", None, hole, limits=(3.9, 4.1))],
            "pmi.bounds-out-of-order": [p.size("diameter", 4, hole, **order) for order in orders],
            "pmi.wrong-measure": [p.angle(90, p.top, p.left, unit="mm"), p.size("diameter", 4, hole, unit="degree")],
            "pmi.no-feature": [p.size("diameter", 4), p.valued(loose, 1)],
        },
        says="are swapped: Ø4 -0.1/+0.1 mm",
    )


@cases.add
def the_dimensions_set_the_unit_even_if_they_are_fewer(s):
    p = Plate(s)
    p.size("diameter", 0.157, p.holes[0], unit="inch")
    return Expected({"pmi.mixed-units": [p.tolerance("flatness", 0.01, p.aspect(p.top)) for _ in range(2)]})


@cases.add
def faulty_datums(s):
    p = Plate(s)
    feature = p.aspect(p.top, entity="datum_feature")
    return Expected(
        {
            "pmi.datum-letter": [p.datum("A", feature), p.datum(" ", feature)],
            "pmi.datum-without-feature": [p.datum("D"), p.datum("E", p.aspect(entity="datum_feature"))],
        }
    )


@cases.add
def each_part_has_its_own_letters_and_its_own_unit(s):
    first = Plate(s)
    first.size("diameter", 4, first.holes[0])
    s.unstitch()
    second = Plate(s)
    product = second.last("PRODUCT(")
    s.instances[product] = s.instances[product].replace("plate", "other")
    second.size("diameter", 0.157, second.holes[0], unit="inch")
    return Expected(passes=["pmi.datum-letter", "pmi.mixed-units"])


@cases.add
def only_drawn(s):
    drawn(s)
    return Expected({"pmi.only-drawn": [None]}, says="only drawn")


@cases.add
def dimensions_that_the_faces_bear_out(s):
    p = Plate(s, radii=(2, 2.38125))
    hole, wider = p.holes
    for nominal, options in (
        (4.1, {"bounds": (-0.1, 0)}),
        (4, {"bounds": (0.1, 0.2)}),
        (4.1, {"limits": (4, 4.2)}),
        (4.03, {"fit": ("H", "7")}),
        (5, {"qualifier": "maximum"}),
        (3, {"qualifier": "minimum"}),
    ):
        p.size("diameter", nominal, hole, **options)
    p.size("diameter", 5, wider, qualifier="NR2 1.0", note="theoretical")
    p.size("radius", 2, hole, p.top)
    p.size("thickness", 1, p.top, p.bottom)
    return Expected(passes=[CONTRADICTED])


@cases.add
def distances_that_cannot_be_measured_are_not_contradicted(s):
    p = Plate(s)
    p.distance(20, p.left, p.right)
    p.distance(7, p.top, p.left)
    p.distance(7, p.holes[0], p.left)
    p.distance(7, p.left, p.right, more=[s.placement(reference=(0, 1, 0))])
    middle = p.aspect(p.left, p.right)
    offset = s.add("parallel_offset", "", "", p.shape, False, p.measure(13))
    p.relate(offset, p.aspect(p.left), entity="shape_aspect_deriving_relationship")
    for end in (middle, offset):
        p.valued(s.add("dimensional_location", "linear distance", "", end, p.aspect(p.right)), 7)
    return Expected(passes=[CONTRADICTED])


@cases.add
def dimensions_that_the_faces_contradict(s):
    p = Plate(s, radii=(2, 3))
    hole = p.holes[0]
    found = [
        p.size("diameter", 4.2, hole, bounds=(-0.1, 0.1)),
        p.size("diameter", 4, *p.holes, bounds=(-0.1, 0.1)),
        p.size("diameter", 4.15, hole, limits=(4.1, 4.2)),
        p.size("diameter", 3.9, hole, qualifier="maximum"),
        p.size("diameter", 4.5, hole, fit=("H", "7")),
        p.size("radius", 4, hole),
        p.size("thickness", 1.1, p.top, p.bottom),
        p.distance(20.02, p.left, p.right, bounds=(-0.01, 0.01)),
        p.distance(20.02, p.left, p.right, note="theoretical"),
        p.distance(21, p.left, p.right, more=[s.placement(reference=(-1, 0, 0))]),
    ]
    return Expected({CONTRADICTED: found}, says=f"states Ø4 ±0.1 mm, but 6 mm is measured at #{p.holes[1]}\n")


@cases.add
def damaged_values_and_a_circle_of_aspects(s):
    p = Plate(s)
    first = p.composite()
    p.relate(first, p.composite(first, p.aspect(p.top)))
    tolerance = p.tolerance("flatness", 1, first, geometric_tolerance_with_modifiers=[7])
    s.instances[p.last("LENGTH_MEASURE")] = f"LENGTH_MEASURE_WITH_UNIT('wide',#{p.units['mm']})"
    size = p.size(Raw("3"), 4, p.holes[0])
    p.units["mm"] = None
    return Expected({"pmi.no-magnitude": [tolerance], "pmi.wrong-measure": [p.valued(size, None, bounds=(-1, 1))]})
