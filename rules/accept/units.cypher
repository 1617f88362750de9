// id: accept.units
// severity: error
// source: Your settings; ISO 10303-41, global_unit_assigned_context
// title: Every shape is written in `units`
// meaning: The context of a shape has another length unit, or none. A unit goes by its length, whatever the file
//   calls it. The finding names the first such context.
// remedy: Export in a unit that is asked for.
// covers: geometry.no-unit

// include: shape-contexts-of-model
WITH model, context, millimetres WHERE hasGeometry OR millimetres > 0
WITH model, collect(CASE WHEN NOT coalesce(any(unit IN $accept.units
  WHERE abs(millimetres / unit.millimetres - 1) < 1e-6), false) THEN context END) AS wrong
WITH model, wrong, COLLECT {
  UNWIND wrong AS context
  RETURN DISTINCT coalesce(CASE round(context._millimetres, 6)
    WHEN 0.001 THEN 'um' WHEN 1.0 THEN 'mm' WHEN 10.0 THEN 'cm' WHEN 1000.0 THEN 'm' WHEN 25.4 THEN 'inches'
    WHEN 304.8 THEN 'feet' ELSE 'units of ' + context._millimetres + ' mm' END, 'no known unit') AS name ORDER BY name
} AS names
RETURN model AS subject, CASE WHEN wrong <> [] THEN {
  message: 'shapes are written in ' + reduce(text = names[0], name IN names[1..] | text + ' and ' + name) +
    ', as under context {subject}, and not in ' +
    reduce(text = $accept.units[0].name, unit IN $accept.units[1..] | text + ' or ' + unit.name),
  instance: wrong[0]._id, line: wrong[0]._line
} END AS finding
