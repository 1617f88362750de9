// Each `model` that was asked for.
UNWIND $models AS key
MATCH (model:Model {key: key}) USING INDEX SEEK model:Model(key)
