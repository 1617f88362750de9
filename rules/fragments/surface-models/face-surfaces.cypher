// 509 has one rule for all faces. 508 has WR5 for those listed directly, and WR6 for oriented ones.
// include: governed-faces
WITH representation, face, [(face)-[:face_geometry]->(surface) | surface][0] AS surface
WHERE CASE $rule
  WHEN '508.WR6' THEN listed <> face
  WHEN '508.WR5' THEN listed = face AND surface IS NOT NULL
  ELSE surface IS NOT NULL
END
WITH representation, coalesce(surface, face) AS subject, 'surface' AS role
// include: geometry-check
