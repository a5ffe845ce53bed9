// The forms at a device. Each keeps a draft as it is filled in, and is sent through the outbox.
// Without this script they are ordinary forms, and the server judges the readings in any case.

(() => {
  function judge(input) {
    const { low, high } = input.dataset;
    const text = input.value.trim().replace(",", ".").replace("−", "-");
    // The server refuses a number such as 1,600 whose mark is this language's for thousands.
    const mark = document.documentElement.lang === "en" ? "," : "\\.";
    const isAmbiguous = new RegExp(`^[-+−]?[1-9]\\d{0,2}${mark}\\d{3}$`).test(input.value.trim());
    const reading = isAmbiguous ? NaN : Number(text);
    const [pass, fail, skip] = input.closest(".task").querySelectorAll(".targets input");
    const canBeJudged = Boolean(low || high) && text !== "" && Number.isFinite(reading);
    const isOutside = canBeJudged && (reading < Number(low) || reading > Number(high));
    pass.disabled = isOutside;
    skip.disabled = isOutside;
    input.classList.toggle("is-invalid", isOutside);
    return canBeJudged ? (isOutside ? fail : pass) : null;
  }

  function restore(form, fields) {
    for (const [name, value] of fields) {
      const control = form.elements[name];
      if (!control) continue;
      if (control.type === "checkbox") control.checked = true;
      else if (!(control[0] instanceof HTMLButtonElement)) control.value = value;
    }
    form.closest("details")?.setAttribute("open", "");
  }

  // A reading ticks its own verdict, but does not undo a Fail that the person chose.
  function tickVerdict(input) {
    const verdict = judge(input);
    const chosen = input.closest(".task").querySelector(".targets :checked");
    if (!verdict || (chosen?.value === "failed" && !("ticked" in chosen.dataset))) return;
    verdict.checked = true;
    verdict.dataset.ticked = "";
  }

  function setUp(form) {
    // A form has one draft. Each finished entry has an id of its own, so that another tab
    // cannot overwrite it.
    const name = `${location.pathname} ${form.elements.form.value}`;
    const earlier = outbox.all().filter((each) => each.form === name);
    const kept = earlier.filter((each) => ["draft", "refused"].includes(each.state)).pop();
    const isKeptHere = (each) => new Map(each.fields).get("key") === form.elements.key.value;
    let mended = earlier.filter((each) => each.state === "refused").pop();
    let finished = null;
    let button = null;
    let isTouched = Boolean(kept);

    function entry(id, state) {
      const fields = [...new FormData(form)].filter(([field]) => field !== "csrfmiddlewaretoken");
      if (button?.name) fields.push([button.name, button.value]);
      const { pathname: path } = location;
      return { id, form: name, path, label: form.dataset.entry, fields, at: Date.now(), state };
    }

    if ("sent" in form.dataset) {
      form.querySelector("[role=alert]")?.scrollIntoView({ block: "center" });
    } else if (kept) {
      restore(form, kept.fields);
      form.querySelector("[data-restored]")?.removeAttribute("hidden");
      if (mended && !isKeptHere(mended)) mended = null;
    }
    form.querySelectorAll(".reading input").forEach(judge);
    form.querySelector("[data-forget]")?.addEventListener("click", () => outbox.forget(kept.id));

    form.addEventListener("input", ({ target }) => {
      if (target.matches(".reading input")) tickVerdict(target);
      else delete target.dataset.ticked;
      isTouched = true;
      outbox.keep(entry(name, "draft"));
    });

    form.addEventListener("submit", (event) => {
      event.preventDefault();
      if (form.inert) return;
      form.inert = true;
      button = event.submitter;
      finished = entry(`${name} ${Date.now()} ${Math.random()}`, "sending");
      outbox.keep(finished);
      if (outbox.all().some((each) => each.id === name && isKeptHere(each))) outbox.forget(name);
      if (mended) outbox.forget(mended.id);
      window.scrollTo(0, 0);
      outbox.send(finished);
    });

    // If another tab has delivered it, sending it again stores nothing and gives the answer.
    window.addEventListener("storage", () => {
      if (finished && !outbox.all().some((each) => each.id === finished.id)) outbox.send(finished);
    });

    document.addEventListener("outbox", ({ detail: { id, state, saved } }) => {
      const isOurs = id === finished?.id;
      const wasWaiting = !isTouched && earlier.some((each) => each.id === id);
      if (state === "saved" && (isOurs || wasWaiting)) location.replace(saved);
      if (state === "refused" && wasWaiting) location.reload();
      if (state !== "refused" || !isOurs) return;
      // Sent as an ordinary form, it comes back with its faults marked.
      if (button?.name) {
        const pressed = { type: "hidden", name: button.name, value: button.value };
        form.append(Object.assign(document.createElement("input"), pressed));
      }
      form.inert = false;
      form.submit();
    });
  }

  document.querySelectorAll("form[data-entry]").forEach(setUp);
})();
