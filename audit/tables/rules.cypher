// title: By rule
// columns: rule models affected rate findings

WITH $models AS group
// include: rule-rates
RETURN rule, models, affected, toFloat(affected) / models AS rate, findings
ORDER BY affected DESC, rule
