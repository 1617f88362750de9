// Carries the `weights`, pairs of a definition and a number, `downwards` or up through the structure. They must
// list all that can be reached. Each step adds up what arrives at a definition, so no path is walked by itself.
// Gives each `definition` with its `quantity`, which is null where a cycle feeds it: those never leave the level.
WITH *, reduce(walk = {levels: [weights], done: false}, step IN weights |
  CASE WHEN walk.done THEN walk ELSE [level IN [COLLECT {
    WITH COLLECT {
      UNWIND walk.levels[-1] AS pair
      WITH pair[0] AS from, pair[1] AS weight
      MATCH (from)-[link:MADE_OF|RESOLVES_TO]-(to)
      WHERE from = CASE WHEN downwards THEN startNode(link) ELSE endNode(link) END
      RETURN [to, weight * coalesce(link.quantity, 1)] ORDER BY to
    } AS arrivals
    // Neo4j 5.26 allows no sum() inside reduce(), so each run of equal definitions is added up by its bounds.
    WITH arrivals,
      [i IN range(0, size(arrivals) - 1) WHERE i = 0 OR arrivals[i][0] <> arrivals[i - 1][0]] + size(arrivals) AS bounds
    UNWIND range(1, size(bounds) - 1) AS run
    RETURN [arrivals[bounds[run - 1]][0],
      reduce(total = 0.0, i IN range(bounds[run - 1], bounds[run] - 1) | total + arrivals[i][1])]
  }] | {levels: walk.levels + [level], done: size(level) IN [0, size(walk.levels[-1])]}][0] END
).levels AS levels
CALL (levels) {
  UNWIND range(0, size(levels) - 1) AS depth
  UNWIND levels[depth] AS pair
  WITH pair[0] AS definition, sum(pair[1]) AS quantity, max(depth) AS deepest
  RETURN definition, CASE WHEN deepest < size(levels) - 1 THEN quantity END AS quantity
}
