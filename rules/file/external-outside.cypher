// id: file.external-outside
// severity: warning
// source: stepgraph
// title: External references stay inside the folder
// meaning: An external reference leads out of the folders that were given, by an absolute path, by `..` or
//   by a link. For a file that was given, that is its own folder. The file is not opened.
// remedy: Give a folder that holds both files, or export with relative references.
// needs: document_file product_definition_with_associated_documents

MATCH (model)-[:HAS_EXTERNAL_REFERENCE]->(subject)
// examined: subject
WITH * WHERE subject._state = 'outside'
RETURN subject, {
  message: '{subject} names "' + left(subject._names[0], 300) + '", which is outside the folders given and was not opened'
} AS finding
