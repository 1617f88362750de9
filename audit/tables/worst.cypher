// title: The worst models
// columns: name path topology errors warnings rules

UNWIND $models AS model
WITH model WHERE model.status <> 'passed'
RETURN model.name AS name, model.path AS path, model.topology AS topology, model.errors AS errors,
  model.warnings AS warnings, [found IN model.found | found.rule] AS rules
ORDER BY topology = 'unreadable' DESC, errors DESC, warnings DESC, name, path
LIMIT $worst
