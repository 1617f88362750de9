// For each `rule` with a finding in `group`: how many of the models that it examined it has `affected`.
CALL (group) {
  UNWIND group AS model
  WITH model.rule_set AS ruleSet, count(*) AS models
  RETURN collect({rules: $rule_sets[ruleSet], models: models}) AS examined
}
CALL (group) {
  UNWIND group AS model
  UNWIND model.found AS found
  RETURN found.rule AS rule, count(*) AS affected, sum(found.findings) AS findings
}
WITH *, reduce(sum = 0, some IN examined | sum + CASE WHEN rule IN some.rules THEN some.models ELSE 0 END) AS models
