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
WITH fingerprint, name, path, verdict ORDER BY name, path
WITH fingerprint,
  collect(DISTINCT CASE WHEN verdict.broken_rules = [] THEN {name: name, path: path} END) AS sound,
  collect(DISTINCT CASE WHEN verdict.broken_rules <> [] THEN
    {name: name, path: path, part: coalesce(verdict.product, verdict.name), rules: verdict.broken_rules}
  END) AS broken
UNWIND broken AS copy
WITH fingerprint, copy, [other IN sound WHERE other.path <> copy.path | other.name] AS elsewhere
WHERE elsewhere <> []
RETURN copy.part AS part, copy.name AS name, copy.path AS path, copy.rules AS rules,
  size(elsewhere) AS sound_copies, elsewhere[..5] AS sound_in, fingerprint
ORDER BY name, path, part, fingerprint
