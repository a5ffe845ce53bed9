// The rating screen: saving each answer as it is given, and answering by keyboard.

const form = document.getElementById("ratings");
const questions = [...form.querySelectorAll(".question")];
const state = document.getElementById("save-state");
const onward = document.getElementById("onward");

// An answer waits in the browser's storage until the server has confirmed it, so that neither a
// lost connection nor a closed tab loses it.
const storageKey = `riskweb:${form.dataset.seat}:${location.pathname}`;
const unsent = JSON.parse(localStorage.getItem(storageKey) ?? "{}");
let sending = null;

const inputsOf = (question) => [...question.querySelectorAll("select, input:not([type=hidden])")];
const isAnswered = (question) =>
  inputsOf(question).some((input) => (input.type === "radio" ? input.checked : input.value));
const seen = (name) => form.elements[`was:${name}`];
const named = (name) => questions.find((each) => inputsOf(each)[0].name === name);
const stepwise = form.classList.contains("stepwise");
const leftToStarter = (button) => [...button.closest("section").querySelectorAll(".question")]
  .filter((each) => !isAnswered(each) && each.querySelector(".starter"));
const hasUnsent = () => Object.keys(unsent).length > 0;

function keep() {
  if (hasUnsent()) localStorage.setItem(storageKey, JSON.stringify(unsent));
  else localStorage.removeItem(storageKey);
}

function show(text, failed = false) {
  state.textContent = text;
  state.classList.toggle("failed", failed);
}

function count() {
  const answered = questions.filter(isAnswered).length;
  document.getElementById("answered").textContent = answered;
  form.querySelector("progress").value = answered;
  for (const button of form.querySelectorAll("[data-agree]")) {
    button.parentElement.hidden = leftToStarter(button).length === 0;
  }
}

function record(name, value) {
  // With the answer goes the one it replaces, so that the server can tell if another tab was faster.
  unsent[name] = { value, was: unsent[name]?.was ?? seen(name).value };
  keep();
  count();
  send();
}

// One request at a time, so that answers arrive in the order given.
function send() {
  sending ??= sendAll().finally(() => { sending = null; });
  return sending;
}

async function sendAll() {
  let fault = "";
  while (hasUnsent()) {
    const [[name, { value, was }]] = Object.entries(unsent);
    if (!state.classList.contains("failed")) show(form.dataset.saving);
    const response = await fetch(`${location.pathname}?seat=${form.dataset.seat}`, {
      method: "POST",
      headers: { Accept: "application/json" },
      body: new URLSearchParams({ [name]: value, [`was:${name}`]: was, single: 1, csrfmiddlewaretoken: form.csrfmiddlewaretoken.value }),
      keepalive: true,
    }).catch(() => null);
    if (response?.redirected || response?.status === 403) return show(form.dataset.signedOut, true);
    const reply = await response?.json().catch(() => null);
    if (!reply) {
      setTimeout(send, 3000);
      return show(form.dataset.offline, true);
    }
    fault ||= reply.fault;
    form.elements[name]?.classList?.toggle("is-invalid", Boolean(reply.fault));
    settle(name, value, reply);
    keep();
    show(fault || form.dataset.saved, Boolean(fault));
    if (!hasUnsent()) form.dispatchEvent(new Event("saved"));
  }
}

function settle(name, sent, { fault, current }) {
  const question = named(name);
  const conflict = current !== null;
  if (conflict || unsent[name].value === sent) delete unsent[name];
  else if (!fault) unsent[name].was = sent;
  if (!question) return;
  if (conflict || !fault) seen(name).value = current ?? sent;
  if (conflict) display(question, current);
  question.classList.remove("carried");
  question.querySelector(".fault").textContent = conflict ? fault : "";
  count();
}

function display(question, value) {
  for (const input of inputsOf(question)) {
    if (input.type === "radio") input.checked = input.value === value;
    else input.value = value;
  }
}

function answer(question, value) {
  display(question, value);
  record(inputsOf(question)[0].name, value);
}

// Without a question, the step after the last one.
function showOnly(question) {
  for (const each of questions) each.hidden = each !== question;
  document.getElementById("all-done").hidden = Boolean(question);
  form.querySelector("[data-step='-1']").disabled = question === questions[0];
  form.querySelector("[data-step='1']").disabled = !question;
}

function focus(question) {
  if (stepwise) showOnly(question);
  if (!question) return onward.focus();
  const inputs = inputsOf(question);
  (inputs.find((input) => input.checked) ?? inputs[0]).focus({ preventScroll: true });
  question.scrollIntoView({ block: stepwise ? "nearest" : "center" });
}

form.addEventListener("change", ({ target }) => record(target.name, target.value));
form.addEventListener("submit", (event) => event.preventDefault());

form.addEventListener("keydown", (event) => {
  const question = event.target.closest(".question");
  if (!question || event.target.matches("select") || event.ctrlKey || event.metaKey || event.altKey) return;
  const position = questions.indexOf(question);
  const isChoice = event.target.type === "radio";
  const chosen = inputsOf(question).find((input) => input.dataset.key === event.key.toLowerCase());
  const starter = question.querySelector(".starter input");
  // A key held down must not answer questions that nobody has read.
  if (event.repeat && (chosen || event.key === "Enter")) return event.preventDefault();

  if (chosen) answer(question, chosen.value);
  else if (event.key === "Enter" && starter && !isAnswered(question)) answer(question, starter.value);

  if (chosen || event.key === "Enter" || event.key === "ArrowDown") focus(questions[position + 1]);
  else if (event.key === "ArrowUp") focus(questions[Math.max(position - 1, 0)]);
  else if (isChoice && ["Delete", "Backspace"].includes(event.key)) answer(question, "");
  else return;
  event.preventDefault();
});

form.addEventListener("click", ({ target, detail }) => {
  const { step, revisit, or } = target.dataset;
  const shown = questions.findIndex((each) => !each.hidden);
  if (target.matches("[data-agree]")) {
    for (const each of leftToStarter(target)) answer(each, each.querySelector(".starter input").value);
    const next = questions.find((each) => !isAnswered(each));
    if (next && detail) next.closest("section").scrollIntoView();
    else focus(next);
  } else if (revisit) focus(named(revisit) ?? named(or));
  else if (step) focus(questions[(shown < 0 ? questions.length : shown) + Number(step)]);
  // A pause shows what was chosen. Arrow keys also click, but with no detail.
  else if (stepwise && detail && target.type === "radio") setTimeout(() => focus(questions[shown + 1]), 180);
});

document.getElementById("keep-carried")?.addEventListener("click", ({ target }) => {
  for (const question of form.querySelectorAll(".carried")) {
    const { name } = inputsOf(question)[0];
    if (!(name in unsent)) record(name, seen(name).value);
  }
  target.hidden = true;
});

onward.addEventListener("click", async (event) => {
  if (!hasUnsent()) return;
  event.preventDefault();
  await send();
  if (!hasUnsent() && !state.classList.contains("failed")) location.assign(onward.href);
});
window.addEventListener("beforeunload", (event) => {
  if (hasUnsent()) event.preventDefault();
});

for (const question of questions) {
  const { name } = inputsOf(question)[0];
  if (name in unsent) display(question, unsent[name].value);
}
count();
send();
const firstOpen = questions.find((question) => !isAnswered(question));
if (stepwise) {
  document.getElementById("steps").hidden = false;
  focus(firstOpen ?? questions[0]);
} else if (firstOpen && !firstOpen.matches(".compact")) {
  // Under a finger, the focus ring would look like an answer.
  if (matchMedia("(hover: none)").matches) {
    if (firstOpen !== questions[0]) firstOpen.scrollIntoView({ block: "center" });
  } else if (firstOpen === questions[0]) inputsOf(firstOpen)[0].focus({ preventScroll: true });
  else focus(firstOpen);
}
