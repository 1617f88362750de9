// Each instance of the `entity` rows that are left, as `subject`. The summary has been asked first, so a sound
// model is judged without a pass over its instances.
WITH collect({entity: entity, attribute: attribute, name: entity.name}) AS suspects
WITH suspects, [suspect IN suspects | suspect.name] AS names WHERE size(names) > 0 AND NOT
  // include: foreign
MATCH (subject:Instance {_model: model.key})
USING INDEX SEEK subject:Instance(_model, _id)
WHERE subject._id IS NOT NULL AND subject._entity IN names
UNWIND [suspect IN suspects WHERE suspect.name = subject._entity
  AND suspect.entity.written_counts = [part IN split(subject._form, '+') | size(part)]] AS suspect
WITH subject, suspect.entity AS entity, suspect.attribute AS attribute
WITH subject, entity, attribute, attribute.name + ' of {subject} (' + entity.name + ')' AS place,
  substring(split(subject._form, '+')[attribute.part], coalesce(attribute.position, 0), 1) AS form
