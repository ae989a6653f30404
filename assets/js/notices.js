// Messages to the user. All of them are set as text, never as markup.
epifront.notices = (() => {
  const CONNECTION = {
    busy: "The server is busy. Your settings are kept, and the page is trying again.",
    away: "The server cannot be reached. Your settings are kept, and the page is trying again.",
  };
  let fading;

  function put(id, text) {
    const element = document.getElementById(id);
    if (element.textContent !== (text ?? "")) element.textContent = text ?? "";
  }

  // A button that closes the dialog and makes its edit, beside what that will do.
  function choice({ label, text, changes }, place) {
    const words = Object.assign(document.createElement("p"), { id: `choice-${place}`, textContent: text });
    const button = Object.assign(document.createElement("button"), { textContent: label, disabled: !changes });
    Object.assign(button.dataset, { edit: JSON.stringify({ changes }), action: "close-dialog" });
    button.setAttribute("aria-describedby", words.id);
    return [button, words];
  }

  return {
    ask({ title, choices }) {
      const dialog = document.getElementById("question");
      put("question-title", title);
      document.getElementById("question-choices").replaceChildren(...choices.flatMap(choice));
      if (!dialog.open) dialog.showModal();
    },
    connection: (kind) => put("connection", CONNECTION[kind]),
    // Outside Dash's tree, which may be what is missing.
    incomplete() {
      if (document.getElementById("incomplete")) return;
      const textContent = "A part of the page did not arrive. Reload it; the address holds your settings.";
      const notice = Object.assign(document.createElement("p"), { id: "incomplete", textContent });
      notice.setAttribute("role", "alert");
      document.body.append(notice);
    },
    explain: (text) => put("explanation", text),
    problem: (text) => put("problem", text),
    failure(status) {
      const reason = { 413: "That is too large to send.", 503: "The server is busy. Try again." }[status];
      put("problem", reason ?? `The server ${status ? "could not do that" : "cannot be reached"}. Nothing was changed.`);
    },
    confirm(text) {
      for (const element of document.querySelectorAll(".confirmation")) element.textContent = text;
      clearTimeout(fading);
      if (text) fading = setTimeout(() => this.confirm(""), 3000);
    },
  };
})();
