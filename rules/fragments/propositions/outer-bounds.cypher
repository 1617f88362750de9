// include: tested
WHERE test.outer_boundary IS NOT NULL
WITH holder, test, subject, [(subject)-[:bounds]->(bound) WHERE bound:face_outer_bound | bound] AS marked
WITH holder, test, subject, marked, CASE
  WHEN test.outer_boundary = 'connected' AND size(marked) = 0
  THEN 'has one outer boundary, but no face_outer_bound'
  WHEN test.outer_boundary = 'split' AND size(marked) > 0
  THEN 'has an outer boundary that is not connected, but marks {related} as face_outer_bound'
  WHEN test.outer_boundary = 'undecided' THEN 'could not be tested for its outer boundary: ' + test.reason
END AS fault
// examined: subject
WITH * WHERE fault IS NOT NULL
RETURN subject, {
  message: 'face {subject} ' + fault,
  related: marked,
  undecided: test.outer_boundary = 'undecided',
  representation: holder
} AS finding
