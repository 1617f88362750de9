// Carries the `weights`, pairs of a definition and a number, `downwards` or up through the structure. They must
// list all that can be reached. Each step adds up what arrives at a definition, so no path is walked by itself.
// Gives each `definition` with its `quantity`, which is null where a cycle feeds it: those never leave the level.
WITH *, reduce(walk = {levels: [weights], done: false}, step IN weights |
  CASE WHEN walk.done THEN walk ELSE [level IN [COLLECT {
    UNWIND walk.levels[-1] AS pair
    WITH pair[0] AS from, pair[1] AS weight
    MATCH (from)-[link:MADE_OF|RESOLVES_TO]-(to)
    WHERE from = CASE WHEN downwards THEN startNode(link) ELSE endNode(link) END
    WITH to, sum(weight * coalesce(link.quantity, 1)) AS weight
    RETURN [to, weight]
  }] | {levels: walk.levels + [level], done: size(level) IN [0, size(walk.levels[-1])]}][0] END
).levels AS levels
CALL (levels) {
  UNWIND range(0, size(levels) - 1) AS depth
  UNWIND levels[depth] AS pair
  WITH pair[0] AS definition, sum(pair[1]) AS quantity, max(depth) AS deepest
  RETURN definition, CASE WHEN deepest < size(levels) - 1 THEN quantity END AS quantity
}
