// The `sides` of the model's box, the longest first, and the `doubt` about them, if there is one.
WITH model, COLLECT {
  UNWIND [0, 1, 2] AS i
  RETURN round(model.box[i + 3] - model.box[i], 6) AS side ORDER BY side DESC
} AS sides, CASE WHEN model.box IS NULL OR model.box_is_partial THEN {
  message: 'the size of the model could not be measured, or not of all of it', undecided: true
} END AS doubt
