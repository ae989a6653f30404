// Reads and writes the address bar, with one history entry for each gesture, and keeps the store
// "link" in step with it for the tabs' own callbacks.
epifront.address = (() => {
  // Browsers refuse more than a few history writes a second.
  const PAUSE_MS = 350;
  // Servers and proxies refuse a long query, and never see a fragment.
  const LONGEST_QUERY = 6000;
  let lastGesture = null;
  let unwritten = null;
  let timer = null;
  let published = null;

  const of = (link) => location.pathname + (link.length > LONGEST_QUERY ? "#" : "?") + link;

  // Blogs write an ampersand as &#038;, which starts a fragment.
  function read() {
    const { search, hash } = location;
    if (hash.startsWith("#v=")) return hash.slice(1);
    return search.slice(1) + (search.endsWith("&") ? hash : "");
  }

  function publish(link) {
    if (link !== published) dash_clientside.set_props("link", { data: (published = link) });
  }

  function replace(link) {
    history.replaceState(null, "", of(link));
    publish(link);
  }

  function flush() {
    clearTimeout(timer);
    timer = null;
    if (unwritten !== null) replace(unwritten);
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
    if (read() === link) return;
    lastGesture = gesture;
    history.pushState(null, "", of(link));
    publish(link);
  }

  // The user has moved to another entry, which a late write must not overwrite.
  function forget() {
    unwritten = lastGesture = null;
  }

  return { of, read, record, flush, forget, replace, publish };
})();
