// Reads and writes the address bar, with one history entry for each gesture, and keeps the store
// "link" in step with it for Share's scenario file.
epifront.address = (() => {
  // Browsers refuse more than a few history writes a second.
  const PAUSE_MS = 350;
  // Servers and proxies refuse a long query, and never see a fragment.
  const LONGEST_QUERY = 6000;
  let lastGesture = null;
  let unwritten = null;
  let timer = null;
  let published = null;

  // The address that opens a link.
  const of = (link) => location.pathname + (link.length > LONGEST_QUERY ? "#" : "?") + link;

  // layouts/state/query.py makes sense of it.
  const read = () => location.search + location.hash;

  // Dash passes over the whole page for it, so a drag leaves it until its end.
  function publish() {
    const link = epifront.state.link();
    if (link === published || epifront.controls.isDragging()) return;
    published = link;
    dash_clientside.set_props("link", { data: link });
  }

  function replace(link) {
    history.replaceState(null, "", of(link));
  }

  // Writes the link that `record` has held back, if there is one.
  function flush() {
    clearTimeout(timer);
    timer = null;
    if (unwritten !== null) replace(unwritten);
    unwritten = null;
  }

  // A gesture's first link makes a new entry in the history, and its later ones replace that.
  function record(link, gesture) {
    if (gesture === lastGesture) {
      unwritten = link;
      if (gesture.ended) flush();
      else timer ??= setTimeout(flush, PAUSE_MS);
      return;
    }
    flush();
    if (read().slice(1) === link) return;
    lastGesture = gesture;
    history.pushState(null, "", of(link));
  }

  // The user has moved to another entry, which a late write must not overwrite.
  function forget() {
    unwritten = lastGesture = null;
  }

  return { of, read, record, flush, forget, replace, publish };
})();
