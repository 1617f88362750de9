"""Each construct of an expression or a function, on three instances, of which the third leaves out all it may.

Only FALSE violates, so each expression is a rule twice: as it is, and negated.
"""

import pytest
from express_samples import step_text, subjects

from stepgraph import Settings
from stepgraph.compiler.checks import compile_constraint, new_session
from stepgraph.compiler.survey.population import General
from stepgraph.rules.compiled import running
from stepgraph.store.lifecycle import remove_models

# The results for #1, #2 and #3: TRUE, FALSE, and UNKNOWN or `?`.
CASES = {
    # Logic
    "flag": "TFU",
    "doubt": "UTU",
    "doubt = UNKNOWN": "TFU",
    "EXISTS(doubt)": "TTF",
    "EXISTS(n > 2)": "TTT",
    "(n > 2) = UNKNOWN": "FFT",
    "flag AND doubt": "UFU",
    "flag OR doubt": "TTU",
    "flag XOR doubt": "UTU",
    "(n > 9) AND doubt": "FFU",
    "doubt > FALSE": "TTU",
    "n = ?": "UUU",
    # Numbers
    "n + 1 > 2 * 1.5": "TFU",
    "-n < -2": "TFU",
    "n / 2 = 1.5": "TFU",
    "n / (n - 3) < 0": "UTU",
    "n DIV 2 = 1": "TFU",
    "n MOD 3 = 0": "TFU",
    "n ** 2 = 9": "TFU",
    "[(n + 4) DIV -3, (n + 4) MOD -3, -(n + 4) DIV -3, -(n + 4) MOD -3] = [-2, -1, 3, -2]": "TFU",
    "[-(n + 4) DIV 3, -(n + 4) MOD 3] = [-3, 2]": "TFU",
    "n DIV (n - 3) = 0": "UTU",
    "'INTEGER' IN TYPEOF(n ** 2)": "TTF",
    "(n - 2.5) ** 0.5 > 0": "TUU",
    "(n - 3) ** -1 < 0": "UTU",
    "halves(n) = 7": "TFF",
    "steps(n, n - 3) = 0": "TTT",
    "steps(n, 2) = 2": "TFF",
    "{2 < n <= 3}": "TFU",
    "{5 < n < ?}": "UUU",
    "ODD(n + ABS(n DIV 3))": "FTU",
    "SQRT(n - 2) = 1": "TUU",
    "{0.99 < SIN(x) ** 2 + COS(x) * COS(x) + LOG(EXP(n - 3)) < 1.01}": "TFU",
    "ABS(ATAN(n, 3) + ACOS(1) + ASIN(0) + TAN(0) + LOG2(1) + LOG10(1) - PI / 4) < 1.E-9": "TFU",
    "NVL(n, 3) = three": "TFT",
    # Strings, binaries and enumerations
    "s + '!' = 'It''s 42!'": "TFU",
    's[1] = "00000049"': "TFU",
    "s[3:4] = '''s'": "TUU",
    "LENGTH(s) = 7": "TFU",
    "s LIKE '^@?s ##'": "TFU",
    "s LIKE '!I*'": "FTU",
    "VALUE(s[6:7]) = 42": "TUU",
    "EXISTS(VALUE('NaN')) OR EXISTS(VALUE('1f')) OR (VALUE('-1.5E1') <> -15)": "FFF",
    "s < 'J'": "TFU",
    "s = 'a\\u0027'": "FFU",
    "(bits = %101) AND (BLENGTH(bits) = 3)": "TFU",
    "bits + bits = %101101": "TFU",
    "BLENGTH(bits + %1 + bits) = 7": "TFU",
    "bits[2:3] = %01": "TFU",
    "bits[4] = %1": "UTU",
    "bits < %11": "TFU",
    "hue = red": "TFU",
    "hue < colour.blue": "TFU",
    "hue IN [green, blue]": "FTU",
    # Aggregates
    "numbers[2] = 2": "TUU",
    "EXISTS(numbers[n - 3])": "FFF",
    "SIZEOF(numbers) = 3": "TFU",
    "2 IN numbers": "TFU",
    "n IN []": "FFU",
    "numbers + 7 = [1, 2, 2, 7]": "TFU",
    "7 + numbers = [7]": "FTU",
    "SIZEOF(tags + 'a') = 2": "TTU",
    "tags = ['b', 'a']": "TFU",
    "tags * ['b', 'c'] = ['b']": "TFU",
    "tags - 'a' = ['c']": "FTU",
    "tags <= ['a', 'b', 'z']": "TFU",
    "as_bag(numbers) - 2 = [2, 1]": "TFU",
    "SIZEOF(as_bag(numbers) * as_bag([2, 2, 2])) = 2": "TFU",
    "[n : 2] = [3, 3]": "TFU",
    "SIZEOF(QUERY(each <* numbers | each > 1)) = 2": "TFU",
    "SIZEOF(QUERY(each <* [1, 2] | each < n)) = 0": "FTT",
    "corners[0] = 1.5": "TFU",
    "SIZEOF(QUERY(each <* corners | each > 1.7)) = 3": "TTU",
    "EXISTS(last_two(corners))": "FTF",
    "EXISTS(corners[1])": "FTF",
    "[LOINDEX(corners), HIINDEX(corners), HIBOUND(corners)] = [0, 2, 2]": "TTU",
    "(LOBOUND(tags) = 1) AND (HIBOUND(tags) = 5)": "TTU",
    "grid[2][1] = 3": "TFU",
    "SIZEOF(grid[1]) = 2": "TFU",
    "net[2][1] :=: near": "TFU",
    "VALUE_UNIQUE(numbers)": "FTU",
    # Selects
    "amount > 2": "TFU",
    "'PROBES.MASS' IN TYPEOF(amount)": "TFF",
    "['PROBES.QUANTITY', 'REAL', 'NUMBER'] <= TYPEOF(amount)": "TTF",
    "'PROBES.SIZE' IN TYPEOF(x)": "TTF",
    "'SET' IN TYPEOF(tags)": "TTF",
    "mixture[1] :=: near": "TFU",
    "mixture[3] = 4": "TUU",
    "mixture[2] = 'a,(b'": "TFU",
    "'PROBES.MASS' IN TYPEOF(mixture[3])": "TFF",
    "bundle[2] :=: near": "TUU",
    # Instances
    "'PROBES.' + 'BOLT' IN TYPEOF(near)": "TFF",
    "'PROBES.QUANTITY' IN TYPEOF(near)": "TTF",
    "'PROBES.NO_SUCH' IN TYPEOF(near)": "FFF",
    "SIZEOF(['PROBES.BOLT', 'PROBES.PART'] * TYPEOF(near)) = 2": "TFF",
    "TYPEOF(near) = TYPEOF(far)": "TFT",
    "near\\bolt.thread = 8": "TUU",
    "near.weight = 16": "TFU",
    "far\\labelled.name + far\\part.name = 'tagnut'": "UTU",
    "near :=: far": "FFU",
    "near = far": "TFU",
    "near <> part('nut', 1.0, ?)": "TTU",
    "VALUE_IN([far], near)": "TFU",
    "SIZEOF(USEDIN(near, 'PROBES.PROBE.NEAR')) = 1": "TTU",
    "SIZEOF(USEDIN(near, '')) = 4": "TFU",
    "SIZEOF(USEDIN(SELF, 'PROBES.NO.SUCH')) = 0": "TTT",
    "'PROBES.PROBE.MIXTURE' IN ROLESOF(near)": "TFU",
    "SELF IN near.probes": "TTU",
    "double = 6": "TFU",
    "(point(n, 1) || named_point('a')).sum = 4": "TFU",
    "'PROBES.NAMED_POINT' IN TYPEOF(made(flag))": "TFF",
    "made(flag) = point(0, 0)": "FTT",
    "moved(point(1, 1), n).a = 4": "TFU",
    # Statements
    "sign(n) = 'else'": "FTT",
    "spelled(hue) = 'warm'": "TFF",
    "total(numbers) = 5": "TFF",
    "first_above(numbers, 1) = 2": "TUU",
    "odd_sum_until(n) = 1": "FTF",
    "halvings(n * 4) = 3": "TFF",
    "edited(numbers) = [9, 2, 8]": "TFU",
    "backwards(numbers) = [2, 2, 1]": "TFF",
    "SIZEOF(as_set(numbers)) = 2": "TFU",
    # Recursion
    "factorial(NVL(n, 0)) = 6": "TFF",
    "is_even(NVL(n, 0) + 4)": "FFT",
    "chain(near) = 3": "TFF",
    "near.depth = 2": "TFU",
}

DECLARATIONS = """
CONSTANT three : INTEGER := 1 + 2; END_CONSTANT;
TYPE colour = ENUMERATION OF (red, green, blue); END_TYPE;
TYPE size = REAL; END_TYPE;
TYPE mass = REAL; END_TYPE;
TYPE remark = STRING; END_TYPE;
TYPE part_list = LIST OF part; END_TYPE;
TYPE quantity = SELECT (size, mass, remark, part); END_TYPE;
TYPE packing = SELECT (part_list, part); END_TYPE;
ENTITY part;
  name : STRING; weight : REAL; inside : OPTIONAL part;
DERIVE depth : INTEGER := depth_of(inside);
INVERSE probes : SET OF probe FOR near;
END_ENTITY;
ENTITY bolt SUBTYPE OF (part); thread : INTEGER; DERIVE SELF\\part.weight : REAL := 2 * thread; END_ENTITY;
ENTITY labelled; name : STRING; END_ENTITY;
ENTITY labelled_part SUBTYPE OF (part, labelled); END_ENTITY;
ENTITY point; a, b : INTEGER; DERIVE sum : INTEGER := a + b; END_ENTITY;
ENTITY named_point SUBTYPE OF (point); name : STRING; END_ENTITY;
FUNCTION as_bag(given : BAG OF GENERIC : t) : BAG OF GENERIC : t; RETURN (given); END_FUNCTION;
FUNCTION as_set(given : AGGREGATE OF GENERIC) : SET OF GENERIC;
  LOCAL result : SET OF GENERIC := []; END_LOCAL;
  RETURN (result + given);
END_FUNCTION;
FUNCTION made(named : BOOLEAN) : point;
  IF named THEN RETURN (point(1, 2) || named_point('p')); END_IF;
  RETURN (point(0, 0));
END_FUNCTION;
FUNCTION moved(p : point; step : INTEGER) : point; p.a := p.a + step; RETURN (p); END_FUNCTION;
FUNCTION sign(n : INTEGER) : STRING;
  LOCAL text : STRING; END_LOCAL;
  IF n > 2 THEN text := 'th'; ELSE text := 'el'; END_IF;
  ALIAS t FOR text; BEGIN RETURN (t + 'se'); END; END_ALIAS;
END_FUNCTION;
FUNCTION spelled(c : colour) : STRING;
  CASE c OF red, green : RETURN ('warm'); blue : RETURN ('cold'); OTHERWISE : RETURN ('none'); END_CASE;
END_FUNCTION;
FUNCTION total(l : LIST OF INTEGER) : INTEGER;
  LOCAL sum : INTEGER := 0; END_LOCAL;
  REPEAT i := 1 TO HIINDEX(l); sum := sum + l[i]; END_REPEAT;
  RETURN (sum);
END_FUNCTION;
FUNCTION first_above(l : LIST OF INTEGER; limit : INTEGER) : INTEGER;
  REPEAT i := 1 TO SIZEOF(l); IF l[i] > limit THEN RETURN (i); END_IF; END_REPEAT;
END_FUNCTION;
FUNCTION odd_sum_until(n : INTEGER) : INTEGER;
  LOCAL sum : INTEGER := 0; END_LOCAL;
  REPEAT i := 1 TO 9 UNTIL i = n;
    IF i > 6 THEN ESCAPE; END_IF;
    IF NOT ODD(i) THEN SKIP; END_IF;
    sum := sum + i;
  END_REPEAT;
  RETURN (sum);
END_FUNCTION;
FUNCTION halvings(n : INTEGER) : INTEGER;
  LOCAL count : INTEGER := 0; END_LOCAL;
  REPEAT WHILE n > 1; n := n DIV 2; count := count + 1; END_REPEAT;
  RETURN (count);
END_FUNCTION;
FUNCTION edited(l : LIST OF INTEGER) : LIST OF INTEGER;
  INSERT(l, 9, 0); REMOVE(l, 2); l[3] := 8;
  RETURN (l);
END_FUNCTION;
FUNCTION backwards(l : LIST OF INTEGER) : LIST OF INTEGER;
  LOCAL result : LIST OF INTEGER := []; END_LOCAL;
  REPEAT i := SIZEOF(l) TO 1 BY -1; result := result + l[i]; END_REPEAT;
  RETURN (result);
END_FUNCTION;
FUNCTION factorial(n : INTEGER) : INTEGER;
  FUNCTION less(m : INTEGER) : INTEGER; RETURN (m - 1); END_FUNCTION;
  IF n = 0 THEN RETURN (1); END_IF;
  RETURN (n * factorial(less(n)));
END_FUNCTION;
FUNCTION is_even(n : INTEGER) : BOOLEAN; IF n = 0 THEN RETURN (TRUE); END_IF; RETURN (is_odd(n - 1)); END_FUNCTION;
FUNCTION is_odd(n : INTEGER) : BOOLEAN; IF n = 0 THEN RETURN (FALSE); END_IF; RETURN (is_even(n - 1)); END_FUNCTION;
FUNCTION chain(p : part) : INTEGER;
  LOCAL longest : INTEGER := 0; END_LOCAL;
  IF NOT EXISTS(p) THEN RETURN (0); END_IF;
  REPEAT i := 1 TO 1; longest := chain(p.inside); END_REPEAT;
  RETURN (longest + 1);
END_FUNCTION;
FUNCTION halves(n : INTEGER) : INTEGER; RETURN (steps(n, 0.5)); END_FUNCTION;
FUNCTION steps(n : INTEGER; step : NUMBER) : INTEGER;
  LOCAL count : INTEGER := 0; END_LOCAL;
  REPEAT i := 0 TO n BY step; count := count + 1; END_REPEAT;
  RETURN (count);
END_FUNCTION;
FUNCTION last_two(corners : ARRAY [0:2] OF OPTIONAL REAL) : REAL;
  LOCAL kept : ARRAY [0:2] OF OPTIONAL REAL := QUERY(each <* corners | each > 0.5); END_LOCAL;
  RETURN (kept[1] + kept[2]);
END_FUNCTION;
FUNCTION depth_of(p : part) : INTEGER; IF EXISTS(p) THEN RETURN (p.depth + 1); END_IF; RETURN (0); END_FUNCTION;
ENTITY probe;
  flag : OPTIONAL BOOLEAN; doubt : OPTIONAL LOGICAL; n : OPTIONAL INTEGER; x : OPTIONAL size; s : OPTIONAL STRING;
  bits : OPTIONAL BINARY; hue : OPTIONAL colour; numbers : OPTIONAL LIST OF INTEGER;
  tags : OPTIONAL SET [1:5] OF STRING; corners : OPTIONAL ARRAY [0:2] OF OPTIONAL REAL;
  grid : OPTIONAL LIST OF LIST OF REAL; net : OPTIONAL LIST OF LIST OF part; amount : OPTIONAL quantity;
  mixture : OPTIONAL LIST OF quantity; bundle : OPTIONAL packing; near, far : OPTIONAL part;
DERIVE double : INTEGER := 2 * n;
WHERE
"""
DATA = """
#1=PROBE(.T.,.U.,3,0.5,'It''s 42',"15",.RED.,(1,2,2),('a','b'),(1.5,$,2.),((1.,2),(3.,4.)),((#12),(#10,#12)),MASS(2.5),
  (#10,REMARK('a,(b'),MASS(4.)),PART_LIST((#12,#10)),#10,#11);
#2=PROBE(.F.,.T.,1,2.,'ok',"0F",.BLUE.,(),('c'),(0.,1.,2.),((1.),(2.)),((#12),(#12)),SIZE(1.),
  (MASS(1.),#12),#12,#13,#14);
#3=PROBE($,$,$,$,$,$,$,$,$,$,$,$,$,$,$,$,$);
#10=BOLT('m8',*,#12,8);
#11=BOLT('m8',*,#15,8);
#12=PART('box',5.,#16);
#15=PART('box',5.,#16);
#16=PART('crate',9.,$);
#13=PART('washer',1.,$);
#14=(LABELLED('tag')LABELLED_PART()PART('nut',1.,$));
"""


def results(model):
    found = subjects(model)
    return {
        expression: "".join(
            "T" * (id_ in found.get(f"probe.true{n}", ())) + "F" * (id_ in found.get(f"probe.false{n}", ())) or "U"
            for id_ in (1, 2, 3)
        )
        for n, expression in enumerate(CASES)
    }


def write_files(folder):
    rules = "".join(f"true{n}: NOT ({each});\nfalse{n}: {each};\n" for n, each in enumerate(CASES))
    (folder / "probes.exp").write_text(f"SCHEMA probes;{DECLARATIONS}{rules}END_ENTITY;\nEND_SCHEMA;\n")
    (folder / "probes.step").write_text(step_text(DATA))
    return folder / "probes.step", folder / "probes.exp"


@pytest.fixture(scope="module")
def probe(shared_repository, tmp_path_factory):
    file, schema = write_files(tmp_path_factory.mktemp("probes"))
    keys = []

    def check():
        shared_repository.settings = Settings(express=[schema], select=["express"])
        model = shared_repository.check(file, afresh=True).models[0]
        shared_repository.settings = Settings()
        keys.append(model.key)
        return model

    yield check
    remove_models(shared_repository._store, set(keys))


def test_each_construct_gives_true_false_or_unknown(probe):
    model = probe()
    assert model.not_evaluated == {}
    assert results(model) == CASES


def test_the_cypher_for_any_file_gives_the_same(probe, monkeypatch):
    """That is what `explain` shows. It knows nothing of the model, so none of it is left out."""

    def for_any_file(session, constraint):
        general = new_session(General(session.schema), session.stamp)
        general.built_types = session.built_types
        return compile_constraint(general, constraint)

    monkeypatch.setattr(running, "compile_constraint", for_any_file)
    model = probe()
    assert model.not_evaluated == {}
    # It does not cover an integer among rows of reals, the type of a power, nor two attributes of one name.
    uncovered = ("grid", "TYPEOF(n ** 2)", "labelled")
    differing = [expression for expression, result in results(model).items() if result != CASES[expression]]
    assert differing == [expression for expression in CASES if any(map(expression.count, uncovered))]
