// Keeps the texts that were typed into the editor in this browser, since a link holds only one that works.
//
// A draft has an `id`, which is the time that it was begun, and its `text`. Its `base` is the text of
// the scenario that it was typed over, or last became, and its `settings` are that scenario's
// sliders, kernels and units.
epifront.drafts = (() => {
  const KEY = "epifront.drafts";
  // More would make a long menu.
  const MOST_DRAFTS = 12;
  let drafts = [];

  const accepted = () => epifront.state.get("equations");

  // Another tab of the browser may have changed them.
  function load() {
    try {
      drafts = JSON.parse(localStorage.getItem(KEY)) ?? drafts;
    } catch {} // In a sandboxed frame, drafts last only as long as the page.
  }

  function store() {
    try {
      localStorage.setItem(KEY, JSON.stringify(drafts));
    } catch {} // As in `load`, or the storage is full.
  }

  function settingsNow() {
    const isSetting = ([name]) => !/^(v|model|equations|pin\..*)$/.test(name);
    return Object.fromEntries(epifront.state.scenario(["units"]).filter(isSetting));
  }

  // Puts the `changed` draft first, if there is one. Every draft of the scenario's text gets the
  // settings that the scenario has now.
  function save(changed) {
    load();
    if (changed) {
      const others = drafts.filter(({ id, text }) => id !== changed.id && text !== changed.text);
      drafts = [changed, ...others].slice(0, MOST_DRAFTS);
    }
    const ofThisScenario = drafts.filter(({ base }) => base === accepted());
    for (const draft of ofThisScenario) draft.settings = settingsNow();
    if (changed || ofThisScenario.length) store();
  }

  // The newest first.
  const all = () => drafts;
  const withId = (id) => drafts.find((draft) => draft.id === id);
  // What was typed over the scenario's text, and never accepted.
  const unfinished = () => drafts.find(({ base, text }) => base === accepted() && text !== base);

  return { load, save, all, withId, unfinished };
})();
