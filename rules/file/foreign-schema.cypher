// id: file.foreign-schema
// severity: error
// source: stepgraph
// title: The file is of a schema that can be checked
// meaning: The header names no known schema, most instances are of unknown entities, and none is a face. IFC is
//   the usual case. The instances are loaded, but none is checked, and none gets a finding of its own.
// remedy: Export the shape as AP203, AP214 or AP242. With the file's EXPRESS schema as --schema, the attributes
//   get their names and the `schema.` rules check them, but the rules for shapes still know STEP's entities only.

// examined: model
WITH * WHERE model.readable AND
  // include: foreign
RETURN model AS subject, {
  message: 'nothing was checked: ' + coalesce('the schema ' + left(model.schemas[0], 100) + ' is not known',
    'the header names no schema') + ', and ' + model.foreign_instances + ' of the ' + model.instances +
    ' instances are of unknown entities. Give its EXPRESS file with --schema to have their attributes and ' +
    'references checked; the rules for shapes need AP203, AP214 or AP242'
} AS finding
