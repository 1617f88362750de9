// Each face and each edge of each `model` as `feature`, with its `role`.
// include: models
CALL (key) {
  MATCH (feature:face {_model: key}) USING INDEX SEEK feature:face(_model) RETURN feature, 'face' AS role
  UNION ALL
  MATCH (feature:edge {_model: key}) USING INDEX SEEK feature:edge(_model) RETURN feature, 'edge' AS role
}
