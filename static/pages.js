// Small conveniences. Every page works without them.

document.querySelectorAll("[data-tick]").forEach((button) => {
  const targets = document.querySelectorAll(button.dataset.tick);
  button.hidden = targets.length === 0;
  button.addEventListener("click", () => targets.forEach((input) => {
    // An answer that the person has already given stays.
    if (input.form.elements[input.name].value === "") input.checked = true;
  }));
});

document.addEventListener("submit", (event) => {
  const question = event.submitter?.dataset.confirm ?? event.target.dataset.confirm;
  if (question && !window.confirm(question)) event.preventDefault();
});

document.addEventListener("change", ({ target }) => {
  if (target.matches("[data-refresh]")) target.form.requestSubmit();
  const { mostBytes, tooLarge } = target.dataset;
  if (mostBytes) target.setCustomValidity(target.files[0]?.size > mostBytes ? tooLarge : "");
});

document.addEventListener("input", ({ target }) => {
  const output = target.id && document.querySelector(`output[for="${CSS.escape(target.id)}"]`);
  if (output) output.value = Number(target.value).toLocaleString(document.documentElement.lang);
});

document.addEventListener("focusin", ({ target }) => {
  if (target.matches("[data-select-all]")) target.select();
});

document.querySelectorAll("[data-tick-all]").forEach((button) => {
  const boxes = [...button.form.querySelectorAll("input[type=checkbox]")];
  button.hidden = false;
  button.addEventListener("click", () => {
    const tick = !boxes.every((box) => box.checked);
    boxes.forEach((box) => { box.checked = tick; });
  });
});

document.querySelector("a[data-follow]")?.click();

document.querySelector("[data-opens-menu]")?.addEventListener("click", ({ currentTarget }) => {
  currentTarget.ariaExpanded = String(currentTarget.ariaExpanded !== "true");
});

// A box that scrolls must be reachable by keyboard, but only while it does scroll.
const scrollers = new ResizeObserver((boxes) => boxes.forEach(({ target }) => {
  const scrolls = target.scrollWidth > target.clientWidth || target.scrollHeight > target.clientHeight;
  if (scrolls) target.tabIndex = 0;
  else target.removeAttribute("tabindex");
}));
document.querySelectorAll(".scrolls, .panel.flush, .rated .help").forEach((box) => scrollers.observe(box));
