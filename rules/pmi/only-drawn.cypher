// id: pmi.only-drawn
// severity: info
// source: CAx-IF, Recommended Practices for PMI
// title: A model with annotations has dimensions or tolerances that a program can read
// meaning: The annotations of the model are lines and text with no meaning attached. A person can read them in a
//   viewer, but no query or rule can, and nor can a measuring machine.
// remedy: If they are dimensions or tolerances, export as AP242 with semantic PMI.
// needs: annotation_occurrence draughting_callout
// conformance: never

RETURN model AS subject, CASE WHEN none(label IN model.labels
  WHERE label IN ['geometric_tolerance', 'dimensional_size', 'dimensional_location', 'datum'])
  THEN {message: 'the annotations of {subject} are only drawn, with no meaning attached, and so are not checked'}
END AS finding
