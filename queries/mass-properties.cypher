// title: The volume, area, centroid and moments of inertia of each solid
// meaning: In the frame of the solid's own representation. `inertia_mm5` holds the principal moments about the
//   centroid for a density of 1, least first. A negative volume means that the solid is inside out. For whole
//   parts and assemblies, see `bill-of-materials`.
// param: density (number, optional) in grams for each cubic centimetre; it fills in `mass_g`

// include: models
MATCH (solid:manifold_solid_brep {_model: key}) USING INDEX SEEK solid:manifold_solid_brep(_model)
WITH model, solid, solid AS body
RETURN model.name AS model,
  // include: part-of-body
  AS part,
  solid._id AS solid, round(solid._volume, 6) AS volume_mm3, round(solid._area, 6) AS area_mm2,
  round(abs(solid._volume) * $density / 1000, 6) AS mass_g,
  [x IN solid._centroid | round(x, 6) + 0.0] AS centroid_mm, [x IN solid._inertia | round(x, 6)] AS inertia_mm5,
  toStringOrNull(solid.name) AS solid_name
ORDER BY model, part, solid
