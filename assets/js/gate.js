// The request gate. Each lane keeps one request in flight, then sends the latest wish, and tries
// again while the server is busy or away.
epifront.gate = (() => {
  const TIME_OUT_MS = 30000;
  const LONGEST_WAIT_MS = 5000;
  const RETRIED = new Set([undefined, 429, 502, 503, 504]);
  const lanes = new Map();
  let serial = 0;

  // next() gives the request that is wanted now, or null. done and failed receive that request.
  function open(name, { next, done, failed }) {
    lanes.set(name, { name, next, done, failed, occupied: false, failures: 0 });
  }

  function pump(name) {
    const lane = lanes.get(name);
    if (lane.occupied) return;
    const request = lane.next();
    if (!request) return recovered(lane);
    lane.occupied = true;
    epifront.server.call(name, { ...request, n: ++serial }, TIME_OUT_MS).then(
      (reply) => finish(lane, () => lane.done(reply, request)),
      (error) =>
        RETRIED.has(error.status) ? retry(lane, error) : finish(lane, () => lane.failed(request)),
    );
  }

  function release(lane) {
    lane.occupied = false;
    pump(lane.name);
  }

  function finish(lane, tell) {
    recovered(lane);
    try {
      tell();
    } finally {
      release(lane);
    }
  }

  function retry(lane, error) {
    lane.trouble = error.status === 503 || error.status === 429 ? "busy" : "away";
    report();
    const asked = 1000 * Number(error.headers?.get("Retry-After")) || 500;
    const wait = Math.min(asked * 1.5 ** lane.failures++, LONGEST_WAIT_MS);
    // The jitter keeps a class from returning all at once.
    setTimeout(() => release(lane), wait * (1 + Math.random() / 2));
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

  return { open, pump };
})();
