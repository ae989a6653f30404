// Writes the state to the address bar: one history entry for each gesture.
epifront.address = (() => {
  // Browsers refuse more than a few history writes a second.
  const PAUSE_MS = 350;
  let lastGesture = null;
  let unwritten = null;
  let timer = null;

  function flush() {
    clearTimeout(timer);
    timer = null;
    if (unwritten !== null) history.replaceState(null, "", `?${unwritten}`);
    unwritten = null;
  }

  function record(link, gesture) {
    if (gesture === lastGesture) {
      unwritten = link;
      if (gesture.ended) flush();
      else timer ??= setTimeout(flush, PAUSE_MS);
      return;
    }
    flush();
    if (location.search === `?${link}`) return;
    lastGesture = gesture;
    history.pushState(null, "", `?${link}`);
  }

  // The user has moved to another entry, which a late write must not overwrite.
  function forget() {
    unwritten = lastGesture = null;
  }

  function tidy(link) {
    history.replaceState(null, "", `?${link}`);
  }

  return { record, flush, forget, tidy };
})();
