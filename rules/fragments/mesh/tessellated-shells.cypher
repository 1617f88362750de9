// Each tessellated solid and shell of the model that is a shape, as `subject`. A condition may follow, after AND.
// include: instances
  AND subject:tessellated_solid|tessellated_shell AND NOT
    // include: is-annotation
