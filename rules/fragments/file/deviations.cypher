// What the reader recorded under the rule's name. While a file is unreadable, only the cause counts.
// examined: model
WITH * WHERE (model)-[:HAS_DEVIATION]->()
MATCH (model)-[:HAS_DEVIATION]->(subject)
WHERE 'file.' + subject.kind = $rule AND subject.fatal <> model.readable
RETURN subject, {message: subject.message, instance: subject.instance, line: subject.line} AS finding
