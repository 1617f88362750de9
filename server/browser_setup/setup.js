// Runs before Neo4j Browser, which keeps its preferences in local storage. What a user has changed there stays.
function setUp(style, starters) {
  const preferences = {
    grass: style,
    settings: { initCmd: starters[0], allowUserStats: false, allowCrashReports: false, showSampleScripts: false },
    documents: starters.slice(1).map((content, number) => ({ id: `stepgraph-${number}`, content })),
  };
  if (localStorage.getItem("stepgraph.set-up")) return;
  for (const [name, value] of Object.entries(preferences)) {
    const old = JSON.parse(localStorage.getItem(`neo4j.${name}`));
    const joined = name === "documents" ? [...value, ...(old ?? [])] : { ...old, ...value };
    localStorage.setItem(`neo4j.${name}`, JSON.stringify(joined));
  }
  localStorage.setItem("stepgraph.set-up", "1");
}
