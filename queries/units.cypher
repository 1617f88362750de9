// title: Each model's length unit and tolerance
// meaning: The unit that most representations use, how many millimetres it is, and the tolerance in millimetres.

// include: models
RETURN model.name AS model, model.length_unit AS length_unit, model.millimetres AS millimetres,
  round(model.tolerance * model.millimetres, 12) AS tolerance_mm
ORDER BY model
