// The number of `faces` of `representation` and their `area`. Whether it `hasVolume`, in all its solids, and their
// groups of equal `shapes`, which only a solid has that may be like a broken one.
CALL (representation) {
  MATCH (representation)-[:HAS_FACE_SET]->()-[:HAS_FACE]->(face)
  RETURN count(*) AS faces, CASE count(face._area) WHEN count(*) THEN sum(face._area) END AS area
}
CALL (representation) {
  MATCH (representation)-[:items]->(solid) WHERE solid:solid_model
  WITH solid ORDER BY solid._face_group
  RETURN 0 < count(*) = count(solid._inertia) AS hasVolume,
    CASE WHEN 0 < count(*) = count(solid._face_group) THEN collect(solid._face_group) END AS shapes
}
