// Asks for a run, and gathers its frames as they arrive (layouts/views/map/messages.py).
epifront.mapFilm = (() => {
  const NEVER = 65535;
  const TRIES = 8;
  const PAUSE_MS = 1000;
  let running = null;

  const bytes = (text) => Uint8Array.from(atob(text), (character) => character.charCodeAt(0));

  function post(route, body, signal) {
    const { requests_pathname_prefix: prefix } = JSON.parse(document.getElementById("_dash-config").textContent);
    const headers = { "Content-Type": "application/json" };
    return fetch(`${prefix}map/${route}`, { method: "POST", headers, body: JSON.stringify(body), signal });
  }

  function take(film, message) {
    if (message.kind === "frame") {
      film.frames.push({ ...message, levels: bytes(message.levels) });
      film.grid.tops = film.grid.tops.map((top, k) => Math.max(top, message.highest[k]));
    } else if (message.kind === "arrival") {
      const levels = new Uint16Array(bytes(message.levels).buffer);
      const time = (level) => (level === NEVER ? NaN : (level * message.until) / (NEVER - 1));
      film.arrival = Float64Array.from(levels, time);
    } else film[message.kind] = message;
  }

  async function read(response, film, heard) {
    const reader = response.body.pipeThrough(new TextDecoderStream()).getReader();
    for (let rest = ""; ; ) {
      const { done, value: arrived } = await reader.read();
      if (done) return;
      const lines = (rest + arrived).split("\n");
      rest = lines.pop();
      for (const line of lines) take(film, JSON.parse(line));
      heard(film);
    }
  }

  // A run that breaks off, as when its worker dies, is asked for again from the start.
  async function start(body, heard) {
    stop();
    const { signal } = (running = new AbortController());
    for (let tries = 1; !signal.aborted; tries++) {
      const film = { frames: [] };
      let trouble = "The server cannot be reached.";
      try {
        const response = await post("frames", body, signal);
        if (response.ok) await read(response, film, (news) => signal.aborted || heard(news));
        else if (response.status < 500) film.end = { message: await response.text() };
        else if (response.status === 503) trouble = "The server is busy with other maps.";
      } catch (error) {
        if (!["TypeError", "AbortError"].includes(error.name)) throw error;
      }
      if (signal.aborted) return;
      if (film.end) return heard(film);
      const message = `${trouble} The drawing is kept`;
      if (tries === TRIES) return heard({ frames: [], end: { message: `${message}. Press Play to try again.`, failed: true } });
      heard({ frames: [], waiting: `${message}, and the page is trying again.` });
      await new Promise((resolve) => setTimeout(resolve, PAUSE_MS * tries));
    }
  }

  const stop = () => running?.abort();

  // Of compartment k, in a cell of a frame.
  function value({ grid }, frame, k, cell) {
    return (frame.levels[k * grid.nx * grid.ny + cell] / 255) ** 2 * frame.highest[k];
  }

  return { start, stop, post, value, bytes };
})();
