// Asks the server for a run, and gathers its messages (layouts/views/map/messages.py) as they come.
//
// A run is { setting, grid, frames, arrival, end, waiting }, of which only `frames` is always there.
// `waiting` says why it has not started, while the page is trying again.
epifront.mapRun = (() => {
  // A time of arrival comes in two bytes, whose highest value means never.
  const NEVER = 65535;
  // Each wait is longer than the last by the first. Together they outlast a worker's restart.
  const MOST_TRIES = 8;
  const FIRST_WAIT_MS = 1000;
  const BUSY = 503;
  let current = null;

  const empty = () => ({ frames: [] });

  // Sends an object as JSON, or a file as it is, to one of the routes in layouts/views/map/stream.py.
  function post(route, content, signal) {
    const config = JSON.parse(document.getElementById("_dash-config").textContent);
    const isFile = content instanceof Blob;
    return fetch(`${config.requests_pathname_prefix}map/${route}`, {
      method: "POST",
      headers: { "Content-Type": isFile ? "application/octet-stream" : "application/json" },
      body: isFile ? content : JSON.stringify(content),
      signal,
    });
  }

  // What the server needs to run the map that is on the page.
  const request = () => ({ link: epifront.state.link(), image: epifront.mapImages.patches() });

  function take(run, message) {
    const { fromBase64 } = epifront.mapPixels;
    if (message.kind === "frame") {
      run.frames.push({ ...message, levels: fromBase64(message.levels) });
      run.grid.tops = run.grid.tops.map((top, k) => Math.max(top, message.highest[k]));
    } else if (message.kind === "arrival") {
      const levels = new Uint16Array(fromBase64(message.levels).buffer);
      const timeOf = (level) => (level === NEVER ? NaN : (level * message.until) / (NEVER - 1));
      run.arrival = Float64Array.from(levels, timeOf);
    } else {
      run[message.kind] = message;
    }
  }

  async function read(response, run, onNews) {
    const reader = response.body.pipeThrough(new TextDecoderStream()).getReader();
    let unfinishedLine = "";
    for (let part = await reader.read(); !part.done; part = await reader.read()) {
      const lines = (unfinishedLine + part.value).split("\n");
      unfinishedLine = lines.pop();
      for (const line of lines) take(run, JSON.parse(line));
      onNews(run);
    }
  }

  // Returns null if the run came to an end, and otherwise what went wrong.
  async function attempt(content, signal, onNews) {
    const run = empty();
    try {
      const response = await post("frames", content, signal);
      if (response.status === BUSY) return "The server is busy with other maps.";
      if (response.ok) await read(response, run, onNews);
      else if (response.status < 500) {
        run.end = { message: await response.text() };
        onNews(run);
      }
    } catch (error) {
      const isConnectionLost = error.name === "TypeError" || error.name === "AbortError";
      if (!isConnectionLost) throw error;
    }
    return run.end ? null : "The server cannot be reached.";
  }

  // Calls onNews(run) whenever there is more of it. A run that breaks off, as when its worker dies,
  // is asked for again from the start.
  async function start(onNews) {
    stop();
    current = new AbortController();
    const { signal } = current;
    const tell = (run) => signal.aborted || onNews(run);
    const content = request();
    for (let tries = 1; !signal.aborted; tries++) {
      const trouble = await attempt(content, signal, tell);
      if (!trouble) return;
      if (tries === MOST_TRIES) {
        const message = `${trouble} The drawing is kept. Press Play to try again.`;
        tell({ ...empty(), end: { message, failed: true } });
        return;
      }
      tell({ ...empty(), waiting: `${trouble} The drawing is kept, and the page is trying again.` });
      await new Promise((resolve) => setTimeout(resolve, FIRST_WAIT_MS * tries));
    }
  }

  const stop = () => current?.abort();

  // The density of a compartment, by its number, in one cell of a frame.
  function density({ grid }, frame, compartment, cell) {
    const level = frame.levels[compartment * grid.nx * grid.ny + cell];
    return (level / 255) ** 2 * frame.highest[compartment];
  }

  return { empty, start, stop, post, request, density };
})();
