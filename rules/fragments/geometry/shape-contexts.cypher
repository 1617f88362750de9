// Whether a shape uses the `subject` (`isUsed`), and the `contexts` of those that do.
CALL (subject) {
  MATCH (subject)<-[links*1..100]-(user) WHERE all(link IN links WHERE type(link) = toLower(type(link)))
  WITH DISTINCT user
  WITH user WHERE user:face|edge|shape_representation
  RETURN count(*) > 0 AS isUsed, collect([(user)-[:context_of_items]->(context) | context][0]) AS contexts
}
