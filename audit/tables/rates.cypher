// title: By {by}
// columns: {by} models failed rate non_manifold open unreadable

UNWIND $models AS model
WITH model[$by] AS group, count(*) AS models,
  count(CASE WHEN model.status <> 'passed' THEN 1 END) AS failed,
  count(CASE WHEN model.topology = 'non-manifold' THEN 1 END) AS non_manifold,
  count(CASE WHEN model.topology = 'open' THEN 1 END) AS open,
  count(CASE WHEN model.topology = 'unreadable' THEN 1 END) AS unreadable
RETURN group, models, failed, toFloat(failed) / models AS rate, non_manifold, open, unreadable
ORDER BY failed DESC, rate DESC, models DESC, group
