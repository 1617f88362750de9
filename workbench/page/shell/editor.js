// The Cypher editor, which completes the names that the repository really has.

const { CodeMirror } = globalThis;
const KEYWORDS = "MATCH OPTIONAL WHERE RETURN WITH UNWIND ORDER LIMIT DISTINCT EXISTS COLLECT CONTAINS STARTS CALL UNION".split(" ");
const MOST_HINTS = 60;

export class Editor {
  constructor(holder, run) {
    this.names = { labels: [], types: [], properties: [] };
    this.code = CodeMirror(holder, {
      mode: "cypher", lineNumbers: true, lineWrapping: true, matchBrackets: true, screenReaderLabel: "Cypher",
      // Tab leaves the editor, as it does any other field.
      extraKeys: { "Ctrl-Enter": run, "Cmd-Enter": run, "Ctrl-Space": () => this.complete(true), Tab: false, "Shift-Tab": false },
    });
    this.code.on("inputRead", (_, { origin, text }) => origin === "+input" && /[\w:.|$]$/.test(text.at(-1)) && this.complete(false));
    this.code.on("change", () => this.fault?.clear());
  }

  get text() {
    return this.code.getValue();
  }

  set(text, isFixed) {
    if (text !== this.text) this.code.setValue(text);
    this.code.setOption("readOnly", isFixed);
    this.code.refresh();
  }

  // The line and the column count from 1.
  showFault([line, column]) {
    const rest = this.code.getLine(line - 1) ?? "";
    const from = { line: line - 1, ch: Math.max(Math.min(column - 1, rest.length - 1), 0) };
    const to = { ...from, ch: from.ch + (/^\w+/.exec(rest.slice(from.ch))?.[0].length ?? 1) };
    this.fault = this.code.markText(from, to, { className: "fault" });
    this.code.setCursor(from);
    this.code.focus();
  }

  complete(isAsked) {
    this.code.showHint({ completeSingle: false, hint: () => this.hints(isAsked) });
  }

  hints(isAsked) {
    const to = this.code.getCursor();
    if (["string", "comment"].includes(this.code.getTokenTypeAt(to))) return null;
    const [, before, word] = /^(.*?)(\w*)$/s.exec(this.code.getLine(to.line).slice(0, to.ch));
    const { labels, types, properties } = this.names;
    const known = [
      [/-\[[^\]{]*[:|]$/, types], [/\{[^}]*:$/, []], [/[:|&!]$/, labels], [/[A-Za-z_)\]]\w*\.$|\([^()]*\{([^{}]*, *)?$/, properties], [/\$$/, ["models", "selected"]],
    ].find(([pattern]) => pattern.test(before))?.[1] ?? (isAsked ? KEYWORDS : []);
    const place = (name) => name.toLowerCase().indexOf(word.toLowerCase());
    const list = known.filter((name) => place(name) >= 0).sort((a, b) => Math.sign(place(a)) - Math.sign(place(b)) || a.length - b.length || a.localeCompare(b));
    return { list: list[0] === word ? [] : list.slice(0, MOST_HINTS), from: { ...to, ch: before.length }, to };
  }
}
