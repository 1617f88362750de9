// The number of `faces` of `representation` and their `area`. If all its solids have a volume, also its `mass`:
// the volume, the principal moments of the solids, and the polar moment of the whole.
CALL (representation) {
  MATCH (representation)-[:HAS_FACE_SET]->()-[:HAS_FACE]->(face)
  RETURN count(*) AS faces, CASE count(face._area) WHEN count(*) THEN sum(face._area) END AS area
}
CALL (representation) {
  MATCH (representation)-[:items]->(solid) WHERE solid:solid_model
  WITH abs(solid._volume) AS v, solid._centroid AS c, solid._inertia AS i
  WITH count(*) AS solids, count(i) AS measured, sum(v) AS volume, [sum(i[0]), sum(i[1]), sum(i[2])] AS inertia,
    sum(v * (c[0] ^ 2 + c[1] ^ 2 + c[2] ^ 2)) AS about_origin,
    sum(v * c[0]) ^ 2 + sum(v * c[1]) ^ 2 + sum(v * c[2]) ^ 2 AS shift
  RETURN CASE WHEN solids = measured AND volume > 0
    THEN [volume] + inertia + (inertia[2] + CASE solids WHEN 1 THEN 0 ELSE about_origin - shift / volume END)
  END AS mass
}
