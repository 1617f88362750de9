// title: Parts that are broken in one file and sound in another
// columns: part name path rules sound_copies sound_in fingerprint

WITH any(model IN $models WHERE any(v IN model.representations WHERE v.broken_rules <> [])) AS anyBroken
WHERE anyBroken
UNWIND $models AS model
UNWIND model.representations AS verdict
// A part of which the check could not say whether it is manifold is not known to be sound.
WITH model.key AS key, model.name AS name, model.path AS path, verdict
WHERE verdict.broken_rules <> [] OR verdict.manifold IS NOT NULL
MATCH (representation:Instance {_model: key, _id: verdict.instance})
USING INDEX SEEK representation:Instance(_model, _id)
// include: fingerprint
// include: shapes
WITH verdict.broken_rules <> [] AS isBroken, fingerprint, shapes, {
  name: name, path: path, part: coalesce(verdict.product, verdict.name), rules: verdict.broken_rules,
  fingerprint: fingerprint, faces: faces, area: area, hasVolume: hasVolume, shapes: shapes
} AS part
// Parts are compared only within a bucket: with the same shapes, or with the same fingerprint.
UNWIND [shapes, fingerprint] AS bucket
WITH bucket, collect(DISTINCT CASE WHEN NOT isBroken THEN part END) AS sound,
  collect(DISTINCT CASE WHEN isBroken THEN part END) AS broken
WHERE bucket IS NOT NULL
UNWIND broken AS copy
UNWIND sound AS other
WITH copy, other WHERE other.path <> copy.path AND CASE
  // Several solids must also lie alike.
  WHEN copy.hasVolume AND other.hasVolume THEN copy.shapes = other.shapes
    AND (size(copy.shapes) = 1 OR copy.fingerprint = other.fingerprint)
  ELSE copy.fingerprint = other.fingerprint
    AND (copy.faces <> other.faces OR coalesce(abs(copy.area - other.area) < 1e-4 * other.area, true))
END
WITH DISTINCT copy.part AS part, copy.name AS name, copy.path AS path, copy.rules AS rules,
  copy.fingerprint AS fingerprint, other.name AS otherName, other.path AS otherPath
ORDER BY otherName, otherPath
WITH part, name, path, rules, fingerprint, collect(otherName) AS elsewhere
RETURN part, name, path, rules, size(elsewhere) AS sound_copies, elsewhere[..5] AS sound_in, fingerprint
ORDER BY name, path, part, fingerprint
