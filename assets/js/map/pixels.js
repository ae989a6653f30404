// Keeps the pixels of the map's images, as base64, under their fingerprints.
//
// They are in this tab's session storage, so they outlast a reload and go when the tab is closed.
// A link names the fingerprints that it needs, and so can never be shown with another map's image.
epifront.mapPixels = (() => {
  const STORAGE_KEY = "epifront-map-pixels";
  // An image takes up to 200,000 characters, and browsers give a site 2.5 to 5 million.
  const MOST_STORED = 10;
  // Those of FNV-1a, and a second multiplier for a second 32 bits.
  const HASH_START = 0x811c9dc5;
  const HASH_MULTIPLIERS = [0x01000193, 0x5bd1e995];

  // By fingerprint, with the one that was used last at the end.
  const known = new Map();
  let storedIds = [];

  const fromBase64 = (text) => Uint8Array.from(atob(text), (character) => character.charCodeAt(0));
  const toBase64 = (bytes) => btoa(Array.from(bytes, (byte) => String.fromCharCode(byte)).join(""));

  // The browser's own digests are missing on a classroom's plain HTTP.
  function fingerprint(text) {
    const halves = HASH_MULTIPLIERS.map((multiplier) => {
      let hash = HASH_START;
      for (let k = 0; k < text.length; k++) {
        hash = Math.imul(hash ^ text.charCodeAt(k), multiplier);
        hash ^= hash >>> 15;
      }
      return (hash >>> 0).toString(16).padStart(8, "0");
    });
    return halves.join("");
  }

  function isBase64(text) {
    try {
      return typeof text === "string" && atob(text).length > 0;
    } catch {
      return false;
    }
  }

  // Returns the fingerprint, or null if these are not pixels.
  function add(pixels) {
    if (!isBase64(pixels)) return null;
    const id = fingerprint(pixels);
    known.set(id, pixels);
    return id;
  }

  // Stores the images in use and, as far as there is room, the latest others for the Back button.
  function store(idsInUse) {
    for (const id of idsInUse) {
      const pixels = known.get(id);
      known.delete(id);
      known.set(id, pixels);
    }
    for (let count = Math.min(known.size, MOST_STORED); count > 0; count--) {
      const ids = [...known.keys()].slice(-count);
      try {
        sessionStorage.setItem(STORAGE_KEY, JSON.stringify(ids.map((id) => known.get(id))));
        storedIds = ids;
        return;
      } catch {
        // Storage is full or forbidden. Fewer images may fit.
      }
    }
  }

  try {
    storedIds = JSON.parse(sessionStorage.getItem(STORAGE_KEY) ?? "[]").map(add);
  } catch {
    // Storage is forbidden. The page says so once there is an image to lose.
  }

  return {
    fingerprint,
    add,
    store,
    get: (id) => known.get(id),
    isStored: (id) => storedIds.includes(id),
    fromBase64,
    toBase64,
  };
})();
