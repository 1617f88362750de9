// Whether `subject` is only the graphics of an annotation. A style that colours a shape does not make it one.
(EXISTS { MATCH (subject)<-[:items|children*0..8]-()<-[:item]-(user) WHERE user:annotation_occurrence }
  AND NOT EXISTS { MATCH (subject)<-[:items|children*1..8]-(shape) WHERE shape:representation })
