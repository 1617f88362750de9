"""Every place where a subquery can stand, and ways to disguise a clause. `@` stands for the clause."""

_LIST = "COLLECT { @ RETURN 1 AS one }"
_TRUE = "EXISTS { @ RETURN 1 AS one }"
_NUMBER = "COUNT { @ RETURN 1 AS one }"
# With a node `n` that has a relationship, each of these runs its clause.
_NODE = "MATCH (n:Place) "
PLACES = [
    "@ RETURN 1",
    "RETURN 1 AS one UNION @ RETURN 2 AS one",
    "CALL { @ RETURN 1 AS one } RETURN one",
    "CALL () { CALL () { @ RETURN 1 AS one } RETURN one } RETURN one",
    "OPTIONAL CALL () { @ RETURN 1 AS one } RETURN one",
    *(f"RETURN {each}" for each in (_LIST, _TRUE, _NUMBER)),
    *(f"RETURN [i IN [1] | {each}]" for each in (_LIST, _TRUE, _NUMBER)),
    f"RETURN [i IN {_LIST} | i]",
    f"RETURN [i IN [1] WHERE {_TRUE}]",
    f"RETURN [i IN [1] | [j IN [1] | COLLECT {{ CALL () {{ RETURN {_LIST} AS l }} RETURN l }}]]",
    *(f"RETURN {word}(i IN [1] WHERE {_TRUE})" for word in ("all", "any", "none", "single")),
    f"RETURN reduce(sum = 0, i IN [1] | sum + {_NUMBER})",
    f"RETURN reduce(sum = {_NUMBER}, i IN [1] | sum)",
    f"RETURN CASE WHEN {_TRUE} THEN 1 END",
    f"RETURN CASE WHEN rand() < 2 THEN {_NUMBER} END",
    f"RETURN CASE WHEN rand() > 2 THEN 0 ELSE {_NUMBER} END",
    f"RETURN coalesce(null, {_LIST})",
    f"RETURN {{a: [{_NUMBER}]}}",
    f"RETURN [1, 2][{_NUMBER}]",
    f"RETURN {_LIST}[0..1]",
    f"UNWIND {_LIST} AS i RETURN i",
    f"UNWIND [1, 2] AS i WITH i WHERE {_TRUE} RETURN i",
    f"UNWIND [1, 2] AS i RETURN i ORDER BY i + {_NUMBER}",
    f"UNWIND [1, 2] AS i RETURN sum({_NUMBER})",
    f"{_NODE}RETURN n {{.*, a: {_LIST}}}",
    f"{_NODE}RETURN [(n)-->(m) | {_LIST}]",
    f"{_NODE}RETURN [(n)-->(m) WHERE {_TRUE} | m]",
    f"MATCH (n:Place WHERE {_TRUE}) RETURN n",
    f"MATCH (n:Place {{a: {_NUMBER}}}) RETURN n",
    f"{_NODE}MATCH (n)-[r WHERE {_TRUE}]->() RETURN r",
    f"{_NODE}MATCH (n)((a)-->(b) WHERE {_TRUE}){{1,2}}() RETURN n",
    f"{_NODE}MATCH p = (n)-[*1..2]->() WHERE all(r IN relationships(p) WHERE {_TRUE}) RETURN p",
    f"{_NODE}OPTIONAL MATCH (n)-->(m) WHERE {_TRUE} RETURN m",
]
HIDDEN = f"[i IN [1] | {_LIST}]"
# Each stands for `LOAD CSV`.
SPELLINGS = [
    "load\tcsv",
    "LOAD/**/CSV",
    "LOAD // a\nCSV",
    "LOAD\u00a0CSV",
    "\\u004cOAD\\u0020CSV",
    "// a\rLOAD CSV",
    "// a\\u000aLOAD CSV",
    "/* a *\\u002f LOAD CSV /* b */",
    "/* ' */ LOAD CSV /* ' */",
    "WITH '//' AS a LOAD CSV",
    "WITH '/*' AS a LOAD CSV /**/",
    "WITH '\\\\' AS a LOAD CSV // '\n",
    "WITH '\\'' AS a LOAD CSV // '\n",
    "WITH '\"' AS a LOAD CSV // \"\n",
    "WITH 'a\\u0027 AS a LOAD CSV // '\n",
    "WITH 'a\\u+027 AS a LOAD CSV // '\n",
    "WITH 'a\\u005c\\' AS a LOAD CSV // '\n",
    "WITH 1 AS `a\\` LOAD CSV // `\n",
    "WITH 1 AS `a``'` LOAD CSV // '\n",
    "WITH 1 AS `a\\u0060 LOAD CSV // `\n",
]


def fetching(address):
    """Queries that fetch the address."""
    rest = f" FROM '{address}' AS line"
    disguised = [f"RETURN {HIDDEN}".replace("@", spelling + rest) for spelling in SPELLINGS]
    return [place.replace("@", f"LOAD CSV{rest}") for place in PLACES] + disguised
