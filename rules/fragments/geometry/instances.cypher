// Each instance of the model, as `subject`. A condition may follow, after AND.
MATCH (subject:Instance {_model: model.key}) USING INDEX SEEK subject:Instance(_model, _id)
WHERE subject._id IS NOT NULL
