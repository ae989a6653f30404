// Messages to the user. All of them are set as text, never as markup.
epifront.notices = (() => {
  const CONNECTION = {
    busy: "The server is busy. Your settings are kept, and the page is trying again.",
    away: "The server cannot be reached. Your settings are kept, and the page is trying again.",
  };
  // By the status of the server's answer.
  const FAILURES = { 413: "That is too large to send.", 503: "The server is busy. Try again." };
  // Long enough to read a few words.
  const CONFIRMATION_MS = 3000;
  let fading;

  const element = (tag, properties) => Object.assign(document.createElement(tag), properties);

  // A screen reader would read the same text out again if it were written again.
  function put(id, text) {
    const notice = document.getElementById(id);
    if (notice.textContent !== (text ?? "")) notice.textContent = text ?? "";
  }

  // A button that closes the dialog and makes its edit, beside what that will do.
  function choice({ label, text, changes }, index) {
    const words = element("p", { id: `choice-${index}`, textContent: text });
    const button = element("button", { textContent: label, disabled: !changes });
    button.dataset.edit = JSON.stringify({ changes });
    button.dataset.action = "close-dialog";
    button.setAttribute("aria-describedby", words.id);
    return [button, words];
  }

  // Opens the dialog of layouts/components/unit_question.py.
  function ask({ title, choices }) {
    const dialog = document.getElementById("question");
    put("question-title", title);
    document.getElementById("question-choices").replaceChildren(...choices.flatMap(choice));
    if (!dialog.open) dialog.showModal();
  }

  // Says that a script did not arrive. It stands outside Dash's tree, which may be what is missing.
  function incomplete() {
    if (document.getElementById("incomplete")) return;
    const textContent = "A part of the page did not arrive. Reload it; the address holds your settings.";
    const notice = element("p", { id: "incomplete", textContent });
    notice.setAttribute("role", "alert");
    document.body.append(notice);
  }

  // Says why a request failed. One that never reached the server has no status.
  function failure(status) {
    const general = status ? "The server could not do that." : "The server cannot be reached.";
    put("problem", FAILURES[status] ?? `${general} Nothing was changed.`);
  }

  // Shows a few words that go away by themselves.
  function confirm(text) {
    for (const notice of document.querySelectorAll(".confirmation")) notice.textContent = text;
    clearTimeout(fading);
    if (text) fading = setTimeout(confirm, CONFIRMATION_MS, "");
  }

  return {
    ask,
    confirm,
    failure,
    incomplete,
    connection: (kind) => put("connection", CONNECTION[kind]),
    explain: (text) => put("explanation", text),
    problem: (text) => put("problem", text),
  };
})();
