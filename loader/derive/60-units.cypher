// derives: `_factor` of a length or angle unit: how many millimetres or radians it is
// needs: named_unit

UNWIND $keys AS key
MATCH (unit:named_unit {_model: key})
USING INDEX SEEK unit:named_unit(_model)
WHERE unit:length_unit|plane_angle_unit OR unit.name IN ['metre', 'radian']
MATCH conversions = (unit)-[links:conversion_factor|unit_component*0..20]->(base:si_unit)
WHERE all(link IN links WHERE link.index IS NULL)
WITH unit, base,
  [node IN nodes(conversions) WHERE node:measure_with_unit | toFloatOrNull(node.value_component)] AS factors
WITH unit, factors, CASE base.name WHEN 'metre' THEN 3 WHEN 'radian' THEN 0 END + {
  exa: 18, peta: 15, tera: 12, giga: 9, mega: 6, kilo: 3, hecto: 2, deca: 1, none: 0,
  deci: -1, centi: -2, milli: -3, micro: -6, nano: -9, pico: -12, femto: -15, atto: -18
}[coalesce(toStringOrNull(base.prefix), 'none')] AS exponent
CALL (unit, factors, exponent) {
  SET unit._factor = reduce(product = 10 ^ exponent, factor IN factors | product * factor)
} IN TRANSACTIONS OF 20000 ROWS
