// Each `face` of a `representation` that ISO 10303-511 does not govern, past oriented faces.
// include: listed-faces
MATCH (listed)-[links:face_element*0..]->(face)
WHERE all(link IN links WHERE link.index IS NULL)
WITH representation, listed, face WHERE NOT face:oriented_face|advanced_face
