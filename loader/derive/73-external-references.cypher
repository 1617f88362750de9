// derives: (model)-[:HAS_EXTERNAL_REFERENCE]->(document) with the `_names` under which its file is sought,
//   and (definition)-[:DEFINED_IN]->(document). loader/external.py does the seeking.
// needs: document_file product_definition_with_associated_documents

UNWIND $keys AS key
MATCH (document:Instance {_model: key})
USING INDEX SEEK document:Instance(_model, _id)
WHERE document._id IS NOT NULL AND document:document
WITH document, COLLECT {
  MATCH (document)<-[:assigned_document]-()-[:items]->(definition) WHERE document:document_file
  RETURN definition
  UNION
  MATCH (document)<-[:documentation_ids]-(holder)
  // Where the holder is itself a document's definition, that document stands between.
  OPTIONAL MATCH (holder)-[:formation]->()<-[:related_product]-()-[:relating_document]->()
    <-[:assigned_document]-()-[:items]->(item)
  RETURN coalesce(item, holder) AS definition
} AS named
WITH document, [definition IN named WHERE definition:product_definition] AS definitions
WITH document, definitions, any(definition IN definitions WHERE NOT EXISTS { (definition)-[:MADE_OF]->() }
  AND NOT EXISTS { (definition)-[:HAS_SHAPE]->()-[:items]->(item) WHERE NOT item:placement }) AS hollow
// In AP203 a definition with a shape of its own may name the file that it was made from.
WHERE document:document_file OR hollow
WITH document, definitions, hollow, [name IN COLLECT {
  MATCH (document)<-[:items]-(assignment)-[:source]->(source)
  WITH trim(toStringOrNull(assignment.assigned_id)) AS file, trim(toStringOrNull(source.source_id)) AS place
  ORDER BY assignment._id
  UNWIND [CASE WHEN place <> '' AND file =~ '[^#].*' AND NOT place ENDS WITH file THEN place + '/' + file END, file, place] AS name
  RETURN name
} + [trim(toStringOrNull(document.id)), trim(toStringOrNull(document.name))] WHERE name =~ '[^#].*'] AS names
WITH document, definitions, hollow, names,
  [name IN names WHERE name =~ '(?i).*[.](stp|step|p21|stpz)([.]gz)?'] AS stepNames
WHERE stepNames <> [] OR (hollow AND document:document_file AND names <> [])
MATCH (model:StepgraphPending {key: document._model})
CALL (model, document, definitions, hollow, names, stepNames) {
  SET document._names = CASE stepNames WHEN [] THEN names ELSE stepNames END, document._hollow = hollow
  CREATE (model)-[:HAS_EXTERNAL_REFERENCE]->(document)
  FOREACH (definition IN definitions | CREATE (definition)-[:DEFINED_IN]->(document))
} IN TRANSACTIONS OF 20000 ROWS
