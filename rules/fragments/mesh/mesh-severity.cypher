// The severity of a fault in `subject`, or in the solid or shell that lists it.
CASE WHEN EXISTS { (subject)<-[:items*0..1]-()-[:PICTURES]->() } THEN 'warning' END
