// What the buttons with a data-action do. Each action is given its button.
epifront.actions = (() => {
  // Dash ignores a request that equals the last one, so each gets a number.
  let exportCount = 0;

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

  // Runs once the part shows the present state, so that nothing older is taken away.
  async function whenFresh(element) {
    while (element?.dataset.state === "stale") await new Promise(requestAnimationFrame);
  }

  return {
    "copy-link": (button) => copy(location.origin + epifront.address.of(epifront.state.link()), button),
    async "copy-text"(button) {
      await whenFresh(button.closest("[data-part]"));
      copy(document.getElementById(button.value).textContent, button);
    },
    "open-dialog"(button) {
      document.getElementById(button.value).showModal();
      epifront.parts.refresh();
    },
    "close-dialog": (button) => button.closest("dialog").close(),
    export(button) {
      const id = button.closest("[data-part]").dataset.part;
      const menu = button.closest("details");
      menu.open = false;
      menu.querySelector("summary").focus();
      const request = { ...epifront.state.request(), graph: id, format: button.value };
      dash_clientside.set_props("export", { data: { ...request, n: ++exportCount } });
    },
    "full-page"() {
      const fields = new URLSearchParams(epifront.state.link());
      fields.delete("mode");
      open(epifront.address.of(`${fields}`), "_blank", "noopener");
    },
    fold: (button) => epifront.frame.toggle(button.value),
    fill: (button) => epifront.fill.toggle(button.closest(".card")),
    // Suits the scales of the heatmap and of Play to the scenario on screen.
    fit() {
      epifront.state.restartScales(true);
      epifront.parts.refresh();
    },
    "write-text": (button) => epifront.editor.write(button.value),
    explain: (button) => epifront.notices.explain(button.value),
    play: () => epifront.player.toggle(),
  };
})();
