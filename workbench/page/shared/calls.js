// Asks the server. An answer is lines of JSON, which come as the work goes on.

export const withToken = (path) => `${path}?token=${encodeURIComponent(new URLSearchParams(location.search).get("token"))}`;

// `mayPass` says that the same request may work a moment later. `place` is a line and a column of a query.
export class Failure extends Error {
  constructor({ error, mayPass, place }) {
    super(`${error[0].toUpperCase()}${error.slice(1)}${/[.?^]\s*$/.test(error) ? "" : "."}`);
    Object.assign(this, { mayPass, place });
  }
}

const GONE = { error: "the workbench does not answer. Is `stepgraph serve` still running?", mayPass: true };

// Gives all the messages as one object. `heard` is told each, and a `signal` cancels the work.
export async function call(name, asked = {}, { heard, signal } = {}) {
  const lost = (error) => Promise.reject(signal?.aborted ? error : new Failure(GONE));
  const request = { method: "POST", headers: { "Content-Type": "application/json" }, body: JSON.stringify(asked), signal };
  const response = await fetch(withToken(`/api/${name}`), request).catch(lost);
  if (!response.ok) throw new Failure({ error: response.status === 403 ? await response.text() : `the request was refused (${response.status})` });
  const [reader, all] = [response.body.pipeThrough(new TextDecoderStream()).getReader(), {}];
  for (let pending = [], piece; !(piece = await reader.read().catch(lost)).done;) {
    const [first, ...more] = piece.value.split("\n");
    pending.push(first);
    for (const next of more) {
      const message = JSON.parse(pending.join(""));
      pending = [next];
      if (message.error) throw new Failure(message);
      signal?.throwIfAborted();
      await heard?.(message);
      Object.assign(all, message);
    }
  }
  if (!all.end) throw new Failure(GONE);
  return all;
}
