// id: open-shell-is-closed
// severity: warning
// source: ISO 10303-42, open_shell
// title: An open shell has a boundary
// meaning: Every edge of an open shell is used exactly twice, so the shell is in fact closed. A receiver will
//   take it for a surface, not a solid.
// remedy: Export it as a closed shell or a solid.
// repair: It writes the shell as a closed one.
// needs: open_shell

// include: face-sets
WITH faceSet WHERE faceSet:open_shell
CALL (faceSet) {
  // include: edge-uses
  RETURN collect(DISTINCT size(uses)) AS useCounts
}
// examined: faceSet
WITH * WHERE useCounts = [2]
RETURN faceSet AS subject, {
  message: 'open shell {subject} is closed: each of its edges is used twice'
} AS finding
