// What was finished at a device stays in this browser until the server has it, and is sent from
// whichever page is open. The server stores an entry once, however often it is sent.

window.outbox = (() => {
  const box = document.getElementById("outbox");
  if (!box) return null;
  const words = box.dataset;
  const prefix = `riskweb-entry:${words.user}:`;
  const RETRY_MS = 4000;
  const PATIENCE_MS = 20000;
  const DRAFT_MS = 7 * 24 * 3600 * 1000;
  // Entries that the browser would not store, such as in a private window.
  const onlyHere = new Map();
  const sending = new Set();

  function all() {
    const entries = new Map();
    try {
      for (const name of Object.keys(localStorage)) {
        if (name.startsWith(prefix)) {
          const entry = JSON.parse(localStorage.getItem(name));
          entries.set(entry.id, entry);
        }
      }
    } catch { /* Those in memory are all there is. */ }
    return [...new Map([...entries, ...onlyHere]).values()].sort((a, b) => a.at - b.at);
  }

  // An entry is {id, form, path, label, fields, at, state}. Its state is draft, sending, waiting,
  // signedOut or refused.
  function keep(entry) {
    try {
      localStorage.setItem(prefix + entry.id, JSON.stringify(entry));
      onlyHere.delete(entry.id);
    } catch {
      onlyHere.set(entry.id, entry);
    }
    show();
  }

  function forget(id) {
    onlyHere.delete(id);
    try { localStorage.removeItem(prefix + id); } catch { /* It was never there. */ }
    show();
  }

  function element(tag, properties) {
    return Object.assign(document.createElement(tag), properties);
  }

  function notice(entry) {
    const isRefused = entry.state === "refused";
    const state = onlyHere.has(entry.id) && entry.state === "waiting" ? "onlyHere" : entry.state;
    const line = element("p", { className: `notice ${isRefused ? "error" : "warning"}` });
    line.append(element("span", { textContent: `${entry.label}: ${words[state]}` }));
    if (isRefused || entry.state === "signedOut") {
      line.append(element("a", { href: entry.path, textContent: words.open }));
    }
    if (isRefused) {
      const discard = element("button", { className: "btn btn-sm btn-plain" });
      discard.textContent = words.discard;
      discard.addEventListener("click", () => forget(entry.id));
      line.append(discard);
    }
    return line;
  }

  function show() {
    const lines = all().filter((entry) => entry.state !== "draft").map(notice);
    // A screen reader would read the same lines again at each try.
    if (lines.map((line) => line.textContent).join("") !== box.textContent) {
      box.replaceChildren(...lines);
    }
  }

  async function post(entry) {
    const body = new URLSearchParams(entry.fields);
    body.set("waited", Math.round((Date.now() - entry.at) / 1000));
    // Signing in again changes the token, and this page may be older than that.
    const token = document.cookie.match(/(?:^|; )csrftoken=([^;]+)/)?.[1] ?? "";
    try {
      const reply = await fetch(entry.path, {
        method: "POST",
        body,
        headers: { Accept: "application/json", "X-CSRFToken": token },
        redirect: "manual",
        signal: AbortSignal.timeout?.(PATIENCE_MS),
      });
      if (reply.type === "opaqueredirect") return { state: "signedOut" };
      if (reply.status >= 500 || [408, 429].includes(reply.status)) return { state: "waiting" };
      if (!reply.ok) return { state: "refused" };
      // A guest network's own page answers 200 too, but not with this.
      const { saved } = await reply.json();
      return { state: saved ? "saved" : "waiting", saved };
    } catch {
      return { state: "waiting" };
    }
  }

  async function send(entry) {
    if (sending.has(entry.id)) return;
    sending.add(entry.id);
    const { state, saved } = await post(entry);
    sending.delete(entry.id);
    if (state === "saved") forget(entry.id);
    // Another tab may have delivered it meanwhile.
    else if (all().some((each) => each.id === entry.id)) keep({ ...entry, state });
    document.dispatchEvent(new CustomEvent("outbox", { detail: { id: entry.id, state, saved } }));
  }

  async function flush() {
    for (const entry of all()) {
      if (entry.state === "draft" && Date.now() - entry.at > DRAFT_MS) forget(entry.id);
      if (!["draft", "refused"].includes(entry.state)) await send(entry);
    }
    show();
  }

  window.addEventListener("online", flush);
  window.addEventListener("beforeunload", (event) => {
    if ([...onlyHere.values()].some((entry) => entry.state === "waiting")) event.preventDefault();
  });
  setInterval(flush, RETRY_MS);
  show();
  // After the page's other scripts, which listen for the outcome.
  document.addEventListener("DOMContentLoaded", flush);
  return { all, keep, forget, send };
})();
