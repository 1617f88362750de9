// id: accept.schemas
// severity: error
// source: Your settings; ISO 10303-21, file_schema
// title: The file is written in `schemas`
// meaning: FILE_SCHEMA names none of the schemas that are asked for. Give AP203, AP209, AP214 or AP242, which stand
//   for all their editions, or the start of a schema's own name.
// remedy: Export in a schema that is asked for.

WITH model, [name IN coalesce(model.schemas, []) | toUpper(trim(name))] AS written
RETURN model AS subject, CASE WHEN NOT any(name IN written WHERE any(wanted IN $accept.schemas
  WHERE name STARTS WITH toUpper(wanted) OR any(start IN coalesce({
    AP203: ['CONFIG_CONTROL_DESIGN', 'CONFIGURATION_CONTROL_3D_DESIGN'], AP209: ['STRUCTURAL_ANALYSIS_DESIGN'],
    AP214: ['AUTOMOTIVE_DESIGN']
  }[toUpper(wanted)], []) WHERE name STARTS WITH start))) THEN {
  message: 'the schema is ' + coalesce(left(trim(split(written[0], '{')[0]), 100), 'not named') + ', and not ' +
    reduce(text = $accept.schemas[0], wanted IN $accept.schemas[1..] | text + ' or ' + wanted)
} END AS finding
