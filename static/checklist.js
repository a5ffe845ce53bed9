// The forms at a device. Each keeps a draft as it is filled in, and is sent through the outbox.
// Without this script they are ordinary forms, and the server judges the readings in any case.

(() => {
  function judge(input) {
    const { low, high } = input.dataset;
    const text = input.value.trim().replace(",", ".").replace("−", "-");
    const reading = Number(text);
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

  function setUp(form) {
    const kind = form.elements.form.value;
    const id = `${location.pathname} ${kind}`;
    const restored = form.querySelector("[data-restored]");
    let button = null;
    let isWatched = false;

    function entry(state) {
      const fields = [...new FormData(form)].filter(([name]) => name !== "csrfmiddlewaretoken");
      if (button?.name) fields.push([button.name, button.value]);
      return { id, path: location.pathname, label: form.dataset.entry, fields, at: Date.now(), state };
    }

    const kept = outbox.all().find((each) => each.id === id);
    if ("sent" in form.dataset) {
      outbox.keep(entry("draft"));
      form.querySelector("[role=alert]")?.scrollIntoView({ block: "center" });
    } else if (kept) {
      restore(form, kept.fields);
      if (restored) restored.hidden = kept.state !== "draft";
      form.inert = !["draft", "refused"].includes(kept.state);
    }
    form.querySelectorAll(".reading input").forEach(judge);
    form.querySelector("[data-forget]")?.addEventListener("click", () => outbox.forget(id));

    form.addEventListener("input", ({ target }) => {
      const verdict = target.matches(".reading input") && judge(target);
      if (verdict) verdict.checked = true;
      outbox.keep(entry("draft"));
    });

    form.addEventListener("submit", (event) => {
      event.preventDefault();
      if (form.inert) return;
      button = event.submitter;
      const finished = entry("sending");
      form.inert = true;
      isWatched = true;
      outbox.keep(finished);
      window.scrollTo(0, 0);
      outbox.send(finished);
    });

    document.addEventListener("outbox", ({ detail }) => {
      if (detail.id !== id) return;
      if (detail.state === "saved") location.replace(detail.saved);
      if (detail.state !== "refused") return;
      form.inert = false;
      if (!isWatched) return;
      // Sent as an ordinary form, it comes back with its faults marked.
      if (button?.name) {
        const { name, value } = button;
        form.append(Object.assign(document.createElement("input"), { type: "hidden", name, value }));
      }
      form.submit();
    });
  }

  document.querySelectorAll("form[data-entry]").forEach(setUp);
})();
