// Whether the header names no known schema, most instances are of unknown entities, and none is a face.
(2 * coalesce(model.foreign_instances, 0) > model.instances AND model.faces = 0)
