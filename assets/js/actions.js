// What the buttons with a data-action do: copy, save, open and export.
epifront.actions = (() => {
  const PAPER = { width: 720, height: 460 };
  const PNG_SCALE = 4;
  const WARNING = {
    text: "Not converged or incomplete: do not rely on this picture",
    ...{ xref: "paper", yref: "paper", x: 0.5, y: 0.9, showarrow: false, bgcolor: "#fff1d6" },
  };
  const downloads = [];

  const address = () => `${location.origin}${location.pathname}?${epifront.state.link()}`;

  async function copy(text, button) {
    try {
      await navigator.clipboard.writeText(text);
    } catch {
      // A server on a classroom's network is plain HTTP, where there is no clipboard API.
      const area = Object.assign(document.createElement("textarea"), { value: text });
      button.after(area);
      area.select();
      const copied = document.execCommand("copy");
      area.remove();
      button.focus();
      if (!copied) return epifront.notices.confirm("The browser refused to copy.");
    }
    epifront.notices.confirm("Copied.");
  }

  function save(name, href) {
    Object.assign(document.createElement("a"), { download: name, href }).click();
  }

  function download(request) {
    downloads.push({ link: epifront.state.link(), ...request });
    epifront.gate.pump("download");
  }

  // Runs once the part shows the present state, so that nothing older is taken away.
  async function whenFresh(element) {
    while (element?.dataset.state === "stale") await new Promise(requestAnimationFrame);
  }

  async function exportPicture(id, format) {
    await whenFresh(epifront.graphs.card(id));
    const answer = epifront.parts.answer(id);
    if (!answer.figure) return epifront.notices.problem(`There is nothing to save. ${answer.note}`);
    const current = epifront.player.figure(id, true) ?? answer.figure;
    const figure = epifront.theme.dress(current, document.getElementById("paper"));
    // A doubtful picture keeps its warning when it leaves the page.
    if (answer.doubtful) {
      figure.layout.annotations = [...(figure.layout.annotations ?? []), WARNING];
    }
    const scale = format === "png" ? PNG_SCALE : 1;
    save(`${answer.name}.${format}`, await Plotly.toImage(figure, { format, scale, ...PAPER }));
  }

  async function openFile(file, limit) {
    // One byte past the limit is enough for the server to refuse the file by its size.
    const bytes = new Uint8Array(await file.slice(0, limit + 1).arrayBuffer());
    document.getElementById("share").close();
    epifront.state.propose({ file: btoa(Array.from(bytes, (b) => String.fromCharCode(b)).join("")) });
  }

  function start() {
    epifront.gate.open("download", {
      next: () => downloads[0],
      done({ name, text, problem }) {
        downloads.shift();
        if (problem) return epifront.notices.problem(problem);
        const url = URL.createObjectURL(new Blob([text], { type: "application/octet-stream" }));
        save(name, url);
        setTimeout(() => URL.revokeObjectURL(url), 60000);
      },
      failed() {
        downloads.shift();
        epifront.notices.problem("The server could not make that file.");
      },
    });
  }

  return {
    start,
    "copy-link": (button) => copy(address(), button),
    async "copy-text"(button) {
      await whenFresh(button.closest("[data-part]"));
      copy(document.getElementById(button.value).textContent, button);
    },
    "open-dialog"(button) {
      document.getElementById(button.value).showModal();
      epifront.parts.refresh();
    },
    "close-dialog": (button) => button.closest("dialog").close(),
    "save-scenario": () => download({}),
    "open-scenario"(button) {
      const input = Object.assign(document.createElement("input"), { type: "file" });
      input.accept = ".json,application/json,text/plain";
      input.onchange = () => openFile(input.files[0], Number(button.value));
      input.click();
    },
    export(button) {
      const id = button.closest("[data-part]").dataset.part;
      const menu = button.closest("details");
      menu.open = false;
      menu.querySelector("summary").focus();
      if (button.value === "csv") download({ graph: id });
      else exportPicture(id, button.value);
    },
    "full-page"() {
      const fields = new URLSearchParams(epifront.state.link());
      fields.delete("mode");
      open(`${location.pathname}?${fields}`, "_blank", "noopener");
    },
    play: () => epifront.player.toggle(),
  };
})();
