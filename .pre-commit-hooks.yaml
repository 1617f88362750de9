- id: stepgraph
  name: stepgraph check
  description: Check the STEP files that a commit adds or changes.
  entry: stepgraph check
  language: python
  files: (?i)\.(stp|step|p21|stpz)(\.gz)?$
  require_serial: true
