// The request gate. Dash neither aborts nor retries requests, so each lane keeps one in flight,
// then sends the latest wish, and tries again while the server is busy or away.
epifront.gate = (() => {
  const TIME_OUT_MS = 30000;
  const LONGEST_WAIT_MS = 5000;
  const RETRIED = new Set([undefined, 429, 502, 503, 504]);
  const lanes = new Map();
  let serial = 0;

  // next() gives the request that is wanted now, or null. done and failed receive that request.
  function open(name, { next, done, failed }) {
    lanes.set(name, { name, next, done, failed, request: null, waiting: false, failures: 0 });
  }

  function pump(name) {
    const lane = lanes.get(name);
    if (lane.request || lane.waiting) return;
    const request = lane.next();
    if (!request) return recovered(lane);
    lane.request = { ...request, n: ++serial };
    lane.timer = setTimeout(() => retry(lane, {}), TIME_OUT_MS);
    dash_clientside.set_props(`ask-${name}`, { data: lane.request });
  }

  function release(lane) {
    const { request } = lane;
    clearTimeout(lane.timer);
    lane.request = null;
    return request;
  }

  function retry(lane, error) {
    release(lane);
    lane.trouble = error.status === 503 || error.status === 429 ? "busy" : "away";
    lane.waiting = true;
    report();
    const asked = 1000 * Number(error.headers?.get("Retry-After")) || 500;
    const wait = Math.min(asked * 1.5 ** lane.failures++, LONGEST_WAIT_MS);
    // The jitter keeps a class from returning all at once.
    setTimeout(() => {
      lane.waiting = false;
      pump(lane.name);
    }, wait * (1 + Math.random() / 2));
  }

  function recovered(lane) {
    lane.failures = 0;
    if (!lane.trouble) return;
    lane.trouble = null;
    report();
  }

  function report() {
    const troubles = [...lanes.values()].map((lane) => lane.trouble);
    epifront.notices.connection(["away", "busy"].find((kind) => troubles.includes(kind)));
  }

  // Dash's renderer calls this whenever a callback ends, well or badly.
  function resolved(callback, { error, data, payload }) {
    const lane = lanes.get(callback.inputs[0].id.replace?.("ask-", ""));
    if (!lane?.request) return;
    if (error && RETRIED.has(error.status)) return retry(lane, error);
    if (!error && payload?.inputs[0].value?.n !== lane.request.n) return;
    const request = release(lane);
    recovered(lane);
    // Leave the renderer's own dispatch before changing any component.
    lane.waiting = true;
    queueMicrotask(() => {
      try {
        if (error) lane.failed(request);
        else lane.done(data[`reply-${lane.name}`].data, request);
      } finally {
        // Dash merges a request into one that it has not finished putting away.
        setTimeout(() => {
          lane.waiting = false;
          pump(lane.name);
        });
      }
    });
  }

  return { open, pump, resolved };
})();
