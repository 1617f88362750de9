// id: file.external-missing
// severity: error
// source: stepgraph
// title: Each file that an assembly names exists
// meaning: An external reference names a STEP file that is not there in any letter case, so a part of the
//   assembly is absent.
// remedy: Put the file where the reference says, relative to the referring file, or export again.
// needs: document_file product_definition_with_associated_documents

MATCH (model)-[:HAS_EXTERNAL_REFERENCE]->(subject)
// examined: subject
WITH * WHERE subject._state = 'missing'
RETURN subject, {
  message: '{subject} names "' + left(subject._names[0], 300) + '", which does not exist'
} AS finding
