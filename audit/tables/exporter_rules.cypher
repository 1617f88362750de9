// title: By exporter and rule
// columns: exporter rule models affected rate findings

UNWIND $models AS each
WITH each.exporter AS exporter, collect(each) AS group
// include: rule-rates
RETURN exporter, rule, models, affected, toFloat(affected) / models AS rate, findings
ORDER BY affected DESC, rate DESC, exporter, rule
