// id: file.external-not-step
// severity: info
// source: stepgraph
// title: External references name STEP files
// meaning: A product has no shape in this file, and the file that it names is of another format, so no
//   rule examines its shape.
// remedy: If that file holds the shape, export it as STEP too.
// needs: document_file product_definition_with_associated_documents

MATCH (model)-[:HAS_EXTERNAL_REFERENCE]->(subject)
// examined: subject
WITH * WHERE subject._state = 'not-step'
RETURN subject, {
  message: '{subject} names "' + left(subject._names[0], 300) + '", which is no STEP file and was not opened'
} AS finding
