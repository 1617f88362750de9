// id: file.external-url
// severity: warning
// source: stepgraph
// title: No external reference is a URL
// meaning: An external reference names its file by a URL. Nothing is fetched, so that part is not checked.
// remedy: Download the file and check it too.
// needs: document_file product_definition_with_associated_documents

MATCH (model)-[:HAS_EXTERNAL_REFERENCE]->(subject)
// examined: subject
WITH * WHERE subject._state = 'url'
RETURN subject, {
  message: '{subject} names "' + left(subject._names[0], 300) + '", a URL, which was not opened'
} AS finding
