// The request gate. Dash drops a superseded answer but still sends its request, so a drag would
// flood the server and paint nothing until it stopped. Each lane keeps one request in flight, then
// sends the latest wish, and tries again while the server is busy or away.
epifront.gate = (() => {
  const TIME_OUT_MS = 30000;
  const LONGEST_WAIT_MS = 5000;
  const RETRIED = new Set([undefined, 429, 502, 503, 504]);
  const lanes = new Map();
  let serial = 0;

  // next() gives the request that is wanted now, or null. done and failed receive that request.
  // stray receives an answer that comes after its request was given up.
  function open(name, { next, done, failed, stray }) {
    lanes.set(name, { name, next, done, failed, stray, occupied: false, failures: 0 });
  }

  function pump(name) {
    const lane = lanes.get(name);
    if (lane.occupied) return;
    const request = lane.next();
    if (!request) return recovered(lane);
    lane.occupied = true;
    lane.request = { ...request, n: ++serial };
    lane.timer = setTimeout(() => retry(lane, {}), TIME_OUT_MS);
    dash_clientside.set_props(`ask-${name}`, { data: lane.request });
  }

  // Dash's renderer calls this as any callback ends, just before it shows the outputs.
  function resolved(callback, { data, error }) {
    if (callback.clientside_function) return;
    const name = callback.inputs[0]?.id.match?.(/^ask-(.+)/)?.[1];
    const lane = lanes.get(name);
    if (!lane) return setTimeout(epifront.controls.afterCallback, 0, error);
    const { request } = lane;
    const answer = data?.answer?.data;
    if (answer && answer.n !== request?.n) return lane.stray?.(answer);
    if (!request) return;
    if (error && RETRIED.has(error.status)) return retry(lane, error);
    end(lane);
    setTimeout(() => {
      recovered(lane);
      try {
        if (answer) lane.done(answer, request);
        else lane.failed(request);
      } finally {
        release(lane);
      }
    });
  }

  function end(lane) {
    clearTimeout(lane.timer);
    lane.request = null;
  }

  function release(lane) {
    lane.occupied = false;
    pump(lane.name);
  }

  function retry(lane, error) {
    end(lane);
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

  // Dash sends a request two tasks after its input is set. Work put off until then is done while
  // the server does its own.
  const afterSending = (work) => setTimeout(() => setTimeout(work));

  return { open, pump, resolved, afterSending };
})();
