// The end of a rule about the dimension, tolerance or datum `subject`. Its `fault`, if any, is shown on its faces.
RETURN subject, fault {.*, place: subject._place,
  related: coalesce(fault.related, [(subject)-[:APPLIES_TO]->(item) | item])} AS finding
