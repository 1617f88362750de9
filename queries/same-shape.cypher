// title: The solids that have the same shape, under any name, pose, unit or exporter
// meaning: A row for each solid that has a twin or a mirror image. Those with one `group` are the same to 0.0025 mm,
//   and `mirror_of` is the group of their mirror images. With a `part`, the rows are the solids nearest to its own.
//   `difference` is then 0 for the same shape and its mirror image, and grows with the share by which volume, area
//   and moments differ.
// param: part (text, optional) the name or id of a product, in any letter case
// param: count (integer, default 20) with a part: how many solids to list

// include: models
MATCH (solid:manifold_solid_brep {_model: key}) USING INDEX SEEK solid:manifold_solid_brep(_model)
WHERE solid._shape_group IS NOT NULL
WITH model, solid ORDER BY model.name, model.path, solid._id
WITH solid._shape_group AS shape, collect({model: model, solid: solid}) AS members, collect(solid)[0] AS first,
  max($part IS NOT NULL AND EXISTS {
    MATCH (solid)<-[:HAS_SOLID]-(product)
    WHERE toLower($part) IN [toLower(toStringOrNull(product.id)), toLower(toStringOrNull(product.name))]
  }) AS isAsked
WITH * ORDER BY size(members) DESC, members[0].model.name, members[0].model.path, first._id
WITH first._mirror_group AS either, collect({members: members, first: first, isAsked: isAsked}) AS hands
WITH hands, hands[0].members AS members WHERE $part IS NOT NULL OR size(hands) > 1 OR size(members) > 1
WITH hands ORDER BY size(members) DESC, members[0].model.name, members[0].model.path, members[0].solid._id
UNWIND range(0, size(hands) - 1) AS i
WITH hands, i, hands[i] AS own
WITH collect(own {
  .*, toMirror: CASE WHEN i > 0 THEN -i WHEN size(hands) > 1 THEN 1 END, isNearest: any(hand IN hands WHERE hand.isAsked)
}) AS groups
WITH groups, [group IN groups WHERE group.isAsked | group.first._shape_invariants] AS asked
WHERE $part IS NULL OR asked <> []
UNWIND range(0, size(groups) - 1) AS i
WITH i + 1 AS number, groups[i] AS group, asked
WITH number, group, CASE WHEN group.isNearest THEN 0.0 ELSE COLLECT {
  UNWIND asked AS theirs
  WITH sqrt(reduce(sum = 0.0, k IN range(0, 4) | sum + log(theirs[k] / group.first._shape_invariants[k]) ^ 2)) AS away
  // Another shape is never shown as 0.
  RETURN round(away + 1e-6, 6) AS away ORDER BY away
}[0] END AS difference
UNWIND group.members AS member
WITH number, group, difference, member.model AS model, member.solid AS body
ORDER BY difference, group.isAsked DESC, number, model.name, model.path, body._id
LIMIT CASE WHEN $part IS NULL THEN 1000000000 WHEN $count > 0 THEN $count ELSE 0 END
RETURN number AS group, model.name AS model,
  // include: part-of-body
  AS part, body._id AS solid, round(abs(body._volume), 6) AS volume_mm3, number + group.toMirror AS mirror_of, difference
