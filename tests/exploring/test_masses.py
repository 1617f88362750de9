"""Materials, densities and attributes as files state them, and the masses that follow."""

import pytest
from assemblies import group, part, spread
from curved_shapes import shape_of, stated
from rule_cases import subjects
from step_builder import STAR, Raw, Step

from stepgraph import Settings, UsageError


def si(step, prefix, name):
    kind = {"mass_unit" if name == "GRAM" else "length_unit": ()}
    return step.complex(**kind, named_unit=[STAR], si_unit=[prefix and Raw(f".{prefix}."), Raw(f".{name}.")])


def converted(step, name, factor, unit):
    measure = step.add("measure_with_unit", Raw(f"POSITIVE_RATIO_MEASURE({factor})"), unit)
    return step.complex(conversion_based_unit=[name, measure], named_unit=[None])


def per_volume(step, mass, length, exponent=-3.0):
    elements = [step.add("derived_unit_element", *each) for each in ((mass, 1.0), (length, exponent))]
    return step.add("derived_unit", elements)


UNITS = {
    "kg/m3": lambda s: per_volume(s, si(s, "KILO", "GRAM"), si(s, None, "METRE")),
    "g/cm3": lambda s: per_volume(s, si(s, None, "GRAM"), si(s, "CENTI", "METRE")),
    "g*cm3": lambda s: per_volume(s, si(s, None, "GRAM"), si(s, "CENTI", "METRE"), 3.0),
    "g*m3": lambda s: per_volume(s, si(s, None, "GRAM"), si(s, None, "METRE"), 3.0),
    "lb/in3": lambda s: per_volume(
        s, converted(s, "POUND", 0.45359237, si(s, "KILO", "GRAM")), converted(s, "INCH", 25.4, si(s, "MILLI", "METRE"))
    ),
    "kg": lambda s: si(s, "KILO", "GRAM"),
}


def state(step, owner, name, description, item):
    definition = step.add("property_definition", name, description, owner)
    step.add("property_definition_representation", definition, step.representation([item], "representation"))
    return definition


def density(step, owner, value, unit="kg/m3"):
    measure = Raw(f"POSITIVE_RATIO_MEASURE({float(value)})")
    item = step.add("measure_representation_item", "density measure", measure, UNITS[unit](step))
    state(step, owner, "material property", "density", item)


def material(step, owner, name):
    state(step, owner, "material property", "material name", step.add("descriptive_representation_item", name, name))


def weighed(repository, path, *columns):
    return {row["name"]: tuple(row[each] for each in columns) for row in repository.query("bom", models=path)}


def test_each_way_to_state_a_density(repository, tmp_path):
    step = Step()
    given = {"kg/m3": 7850, "g/cm3": 7.85, "g*cm3": 7.85, "lb/in3": 0.28360, "g*m3": 7850, "kg": 7.85}
    for unit, value in given.items():
        density(step, part(step, unit, (10, 10, 10))[0], value, unit)
    parts = {name: part(step, name, (10, 10, 10))[0] for name in ("on its shape", "made from", "zero", "twice", "none")}
    density(step, shape_of(step, parts["on its shape"]), 7850)
    material(step, parts["on its shape"], "S235")
    raw = step.product("Steel", step.representation([step.placement()], "shape_representation"))
    del step.instances[max(step.instances)]
    step.add("make_from_usage_option", "", "", "", parts["made from"], raw, 1, "", None)
    for name, value in (("zero", 0), ("twice", 7850), ("twice", 2700)):
        density(step, parts[name], value)
    density(step, raw, 7850)
    rows = weighed(repository, step.save(tmp_path / "parts.step"), "mass_g", "material", "mass_unknown")
    known = {name: mass for name, (mass, _, _) in rows.items() if mass is not None}
    names = ("kg/m3", "g/cm3", "g*cm3", "lb/in3", "on its shape", "made from")
    assert known == pytest.approx(dict.fromkeys(names, 7.85), rel=1e-4)
    assert {name: row[1] for name, row in rows.items() if row[1]} == {"on its shape": "S235", "made from": "Steel"}
    assert {name: row[2] for name, row in rows.items() if name not in known} == {
        **{name: f"the stated density has no usable unit or value for {name}" for name in ("g*m3", "kg", "zero")},
        "twice": "several densities are stated for twice",
        "none": "no density is given for none",
    }


def test_masses_add_up_through_files_and_follow_the_settings_and_an_edit(repository, tmp_path):
    top = spread("rig", {"bar": (2, "bar.step"), "pad": (1, "pad.step")}).save(tmp_path / "rig.step")
    for name, size in (("bar", (10, 10, 10)), ("pad", (20, 10, 10))):
        definition, _ = part(step := Step(), name, size)
        material(step, definition, {"bar": "Steel", "pad": "Rubber"}[name])
        if name == "bar":
            density(step, definition, 8000)
        step.save(tmp_path / f"{name}.step")
    columns = "mass_g", "total_mass_g", "centre_of_mass_mm", "mass_unknown"
    rows = weighed(repository, top, *columns)
    assert (rows["bar"], rows["rig"]) == ((8, 16, [5, 5, 5], None), (None, None, None, "no density is given for pad"))
    repository.settings = Settings(densities={"rubber": 2})
    assert weighed(repository, top, *columns)["rig"] == (20, 20, [(8 * 5 + 8 * 6 + 4 * 10) / 20, 5, 5], None)
    repository.settings = Settings(densities={"Steel": 1, "BAR": 3, "pad": 1})
    assert weighed(repository, top, "mass_g") == {"rig": (8,), "bar": (3,), "pad": (2,)}
    part(step := Step(), "pad", (40, 10, 10))
    step.save(tmp_path / "pad.step")
    assert weighed(repository, top, "mass_g")["rig"] == (10,)
    (tmp_path / "pad.step").unlink()
    repository.remove("pad.step")
    assert weighed(repository, top, "mass_g", "mass_unknown")["rig"] == (None, "the file of pad is not loaded")
    with pytest.raises(UsageError, match="densities"):
        Settings(densities={"Steel": 7850})


def test_attributes(repository, tmp_path):
    definition, _ = part(step := Step(), "lid")
    own = state(step, definition, "", None, step.add("descriptive_representation_item", "", "anodised"))
    step.add("general_property_association", "", None, step.add("general_property", "", "Finish", None), own)
    state(step, definition, "Price", "user defined attribute", step.add("real_representation_item", "", 2.5))
    density(step, definition, 2700)
    stated(step, shape_of(step, definition), si(step, "MILLI", "METRE"), volume=1)
    rows = repository.query("part-properties", {"part": "LID"}, models=step.save(tmp_path / "lid.step"))
    assert [(row["name"], row["value"], row["unit"]) for row in rows] == [
        ("Finish", "anodised", None),
        ("Price", 2.5, None),
        ("density", 2700, "kilogram metre^-3"),
    ]


@pytest.mark.parametrize(("x", "is_right"), [(15, True), (10, True), (12.5, False)])
def test_a_stated_centroid_may_be_the_centre_of_mass(check, x, is_right):
    whole = group(step := Step(), "whole")
    for name, value, at in (("light", 1000, 0), ("heavy", 3000, -20)):
        density(step, (own := part(step, name, (10, 10, 10)))[0], value)
        step.occurrence(whole, own, (at + 20, 0, 0))
    items = stated(step, shape_of(step, whole[0]), None, centroid=(x, 5, 5))
    model = check(step, select=["geometry.stated-value"], densities={"light": 3})
    assert subjects(model) == ({} if is_right else {"geometry.stated-value warning": [items["centroid"]]})


@pytest.mark.corpus
def test_a_real_assembly_in_pounds_and_inches(repository, corpus):
    path = corpus / "models" / "stepcode+stepcode" / "dm1-id-214.stp"
    rows = {row["id"]: row for row in repository.query("bom", models=path)}
    assert (rows["dm1"]["mass_g"], rows["dm1"]["centre_of_mass_mm"][0]) == pytest.approx((527.1, 31.905), rel=1e-4)
    assert rows["l-bracket"]["material"] == "Titanium 6-4"
    repository.settings = Settings(select=["geometry.stated-value"])
    assert repository.check(path).models[0].findings == []
