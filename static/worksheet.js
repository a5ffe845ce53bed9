// The FMEA worksheet: moving and typing as in a spreadsheet, pasting, and saving each cell.

const sheet = document.getElementById("worksheet");
if (sheet) start();

function start() {
  const body = sheet.querySelector("tbody");
  const state = document.getElementById("save-state");
  const questionBar = document.getElementById("question");
  const token = document.querySelector("[name=csrfmiddlewaretoken]").value;
  const emptyRow = body.querySelector("[data-row='']")?.cloneNode(true);

  // An edit waits in the browser's storage until the server has replied, so that neither a lost
  // connection nor a closed tab loses it. One of a row that has no id yet names it by `newRow`.
  const storageKey = `riskweb:${sheet.dataset.user}:${sheet.dataset.address}`;
  const unsent = JSON.parse(localStorage.getItem(storageKey) ?? "[]");
  let mustReload = unsent.length > 0;
  let sending = null;
  let dateOrder = "";

  const cellsOf = (row) => [...row.querySelectorAll("textarea")];
  const rowOf = (edit) => [...body.rows].find(({ dataset }) =>
    edit.row ? dataset.row === edit.row : dataset.newRow === edit.newRow);

  function keep() {
    if (unsent.length) localStorage.setItem(storageKey, JSON.stringify(unsent));
    else localStorage.removeItem(storageKey);
  }

  function show(text, failed = false) {
    state.textContent = text;
    state.classList.toggle("failed", failed);
  }

  function fitHeight(cell) {
    if (CSS.supports("field-sizing", "content")) return;
    cell.style.height = "auto";
    cell.style.height = `${cell.scrollHeight}px`;
  }

  // A cell's `defaultValue` is what the server holds, or will hold once the queue is sent.
  function commit(cell) {
    if (cell.value === cell.defaultValue) return cell.removeAttribute("aria-invalid");
    const row = cell.closest("tr");
    if (!row.dataset.row && !row.dataset.newRow) {
      row.dataset.newRow = String(Math.random());
      body.append(emptyRow.cloneNode(true));
    }
    enqueue(cell, { text: cell.value, was: cell.defaultValue });
    cell.defaultValue = cell.value;
  }

  function enqueue(cell, content) {
    const { row, newRow } = cell.closest("tr").dataset;
    unsent.push({ row, newRow: newRow ?? "", column: cell.name, ...content });
    keep();
    send();
  }

  // One request at a time, so that a new row has its id before its next cell is sent.
  function send() {
    sending ??= sendAll().finally(() => { sending = null; });
    return sending;
  }

  async function sendAll() {
    let fault = "";
    while (unsent.length) {
      const [edit] = unsent;
      show(fault || sheet.dataset.saving, Boolean(fault));
      const response = await fetch(sheet.dataset.address, {
        method: "POST",
        body: new URLSearchParams({ dates: dateOrder, ...edit, csrfmiddlewaretoken: token }),
        keepalive: !edit.paste, // Browsers allow it only for small requests.
      }).catch(() => null);
      if (response?.redirected || response?.status === 403) return show(sheet.dataset.signedOut, true);
      let reply = await response?.json().catch(() => null);
      if (!reply && response?.status < 500) reply = { fault: response.statusText || String(response.status) };
      if (!reply) {
        setTimeout(send, 3000);
        return show(sheet.dataset.offline, true);
      }
      if (reply.question) {
        const answer = await ask(reply.question);
        if (reply.question.name === "dates") dateOrder = answer;
        edit[reply.question.name] = answer;
        if (answer) continue;
      }
      unsent.shift();
      settle(edit, reply, response.status === 400);
      keep();
      fault ||= reply.fault;
      show(fault || sheet.dataset.saved, Boolean(fault));
      if (edit.paste && !reply.fault && !reply.question) mustReload = true;
    }
    if (mustReload && !fault) location.reload();
  }

  function ask({ prompt, choices }) {
    const returnTo = document.activeElement;
    questionBar.replaceChildren(prompt);
    questionBar.hidden = false;
    show("");
    return new Promise((resolve) => {
      for (const [value, label] of [...choices, ["", sheet.dataset.cancel]]) {
        const button = document.createElement("button");
        button.className = "btn btn-sm btn-plain";
        button.textContent = label;
        button.addEventListener("click", () => {
          questionBar.hidden = true;
          returnTo.focus();
          resolve(value);
        });
        questionBar.append(button);
      }
      // Not the first button: someone who is still typing must not answer by accident.
      questionBar.tabIndex = -1;
      questionBar.focus();
    });
  }

  // Shows the row as the server has it, but for what is being typed, waits, or was refused.
  function settle(edit, reply, isRefused) {
    const row = rowOf(edit);
    for (const later of unsent) {
      if (!later.row && later.newRow === edit.newRow) later.row = reply.row ?? "";
    }
    if (!row) return;
    if (reply.row) {
      row.dataset.row = row.cells[0].textContent = reply.row;
      row.querySelector("button[name=item]")?.setAttribute("value", reply.row);
      document.getElementById("summary").textContent = reply.summary;
    }
    cellsOf(row).forEach((cell, position) => {
      const [text, remark, category] = reply.cells?.[position] ?? ["", "", ""];
      const isEdited = cell.name === edit.column && !edit.paste;
      const waits = unsent.some((later) => rowOf(later) === row && later.column === cell.name);
      const isBeingTyped = cell.value !== cell.defaultValue;
      cell.nextElementSibling.textContent = remark;
      cell.parentElement.dataset.category = category;
      if (isEdited && reply.fault) cell.setAttribute("aria-invalid", "true");
      else if (isEdited) cell.removeAttribute("aria-invalid");
      if (waits || (!isEdited && (isBeingTyped || !reply.cells))) return;
      const shown = isBeingTyped || (isEdited && isRefused) ? cell.value : text;
      const wasSelected = cell === document.activeElement && isWhollySelected(cell);
      if (cell.defaultValue !== text) cell.defaultValue = text;
      if (cell.value !== shown) cell.value = shown;
      if (wasSelected) cell.select();
      fitHeight(cell);
    });
  }

  const isWhollySelected = (cell) => cell.selectionStart === 0 && cell.selectionEnd === cell.value.length;

  function move(cell, down, right) {
    commit(cell);
    const row = cell.closest("tr");
    const target = body.rows[row.sectionRowIndex + down] ?? row;
    const next = cellsOf(target)[cellsOf(row).indexOf(cell) + right] ?? cell;
    next.focus();
    next.select();
  }

  body.addEventListener("keydown", (event) => {
    const cell = event.target;
    if (!cell.matches("textarea") || event.ctrlKey || event.metaKey || event.isComposing) return;
    // As in a spreadsheet, the arrows move between cells until the caret is inside a text.
    const isWhole = isWhollySelected(cell);
    const atStart = !event.shiftKey && (isWhole || cell.selectionEnd === 0);
    const atEnd = !event.shiftKey && (isWhole || cell.selectionStart === cell.value.length);
    if (event.key === "Enter" && event.altKey) {
      if (!cell.readOnly) cell.setRangeText("\n", cell.selectionStart, cell.selectionEnd, "end");
    } else if (event.altKey) return;
    else if (event.key === "Enter") move(cell, event.shiftKey ? -1 : 1, 0);
    else if (event.key === "ArrowDown" && atEnd) move(cell, 1, 0);
    else if (event.key === "ArrowUp" && (atStart || atEnd)) move(cell, -1, 0);
    else if (event.key === "ArrowLeft" && atStart) move(cell, 0, -1);
    else if (event.key === "ArrowRight" && atEnd) move(cell, 0, 1);
    else if (event.key === "F2") cell.setSelectionRange(cell.value.length, cell.value.length);
    else if (event.key === "Escape") {
      cell.value = cell.defaultValue;
      cell.removeAttribute("aria-invalid");
      cell.select();
    } else return;
    event.preventDefault();
    fitHeight(cell);
  });

  let focused = null;
  body.addEventListener("focusin", ({ target }) => {
    if (!target.matches("textarea")) return;
    focused = target;
    target.select();
    for (const levels of sheet.querySelectorAll(".levels")) levels.hidden = levels.dataset.column !== target.name;
  });
  body.addEventListener("focusout", ({ target }) => {
    // A refused text is sent again only once it has been changed.
    if (target.matches("textarea:not([aria-invalid])")) commit(target);
  });
  body.addEventListener("input", ({ target }) => {
    target.removeAttribute("aria-invalid");
    fitHeight(target);
  });
  body.addEventListener("click", ({ target }) => {
    if (target.matches("td")) target.querySelector("textarea")?.focus();
  });

  body.addEventListener("paste", (event) => {
    const text = event.clipboardData.getData("text/plain").replace(/\r?\n$/, "");
    const isSeveralCells = text.includes("\t") || (text.includes("\n") && isWhollySelected(event.target));
    if (!isSeveralCells) return;
    event.preventDefault();
    commit(event.target);
    enqueue(event.target, { text, paste: "yes" });
  });

  for (const button of sheet.querySelectorAll(".levels button")) {
    button.addEventListener("mousedown", (event) => event.preventDefault()); // The cell keeps the focus.
    button.addEventListener("click", () => {
      if (focused.readOnly) return;
      focused.value = button.value;
      move(focused, 0, 1);
    });
  }

  for (const form of document.querySelectorAll("[data-after-saving]")) {
    form.addEventListener("submit", async (event) => {
      if (!unsent.length) return;
      event.preventDefault();
      await send();
      if (!unsent.length && !state.classList.contains("failed")) form.submit();
    });
  }
  window.addEventListener("beforeunload", (event) => {
    if (focused && !focused.hasAttribute("aria-invalid")) commit(focused);
    if (unsent.length) event.preventDefault();
  });

  body.querySelectorAll("textarea").forEach(fitHeight);
  if (body.rows.length === 1) cellsOf(body.rows[0])[0].focus();
  if (unsent.length) send();
}
