// id: assembly-cycle
// severity: error
// source: ISO 10303-44, product_definition_usage
// title: No assembly contains itself
// meaning: A product definition is a component of itself, directly, through its components or through other
//   files. Such an assembly has no end, so its quantities are unknown and a reader may hang on it.
// remedy: Remove the occurrence or the external reference that closes the cycle.
// needs: assembly_component_usage mapped_item document_file product_definition_with_associated_documents

MATCH (assembly:product_definition {_model: model.key})
USING INDEX SEEK assembly:product_definition(_model)
WHERE (assembly)-[:MADE_OF|RESOLVES_TO]->()
WITH assembly, CASE WHEN (assembly)<-[:MADE_OF|RESOLVES_TO]-() THEN COLLECT {
  MATCH (assembly)-[:MADE_OF|RESOLVES_TO]->(component) WHERE (component)-[:MADE_OF|RESOLVES_TO]->()
  MATCH back = shortestPath((component)-[:MADE_OF|RESOLVES_TO*0..]->(assembly))
  RETURN nodes(back) ORDER BY length(back), component._id LIMIT 1
}[0] END AS cycle
// examined: assembly
WITH * WHERE cycle IS NOT NULL
RETURN assembly AS subject, {
  message: 'product definition {subject} contains itself' + CASE
    WHEN any(member IN cycle WHERE member._model <> assembly._model) THEN ' by way of another file'
    WHEN size(cycle) > 1 THEN ' by way of {related}'
    ELSE '' END,
  related: [member IN cycle[..-1] WHERE member._model = assembly._model]
} AS finding
