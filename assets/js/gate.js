// The gate: the way to the server for whatever a visitor can ask for faster than it is answered.
//
// Dash drops a superseded answer but still sends its request, so a drag would flood the server and
// paint nothing until it stopped. So each lane keeps one request in flight, then sends the latest
// wish, and tries again while the server is busy or away. A lane is an ordinary Dash callback, from
// the store "ask-LANE" to the store "answer": see layouts/gate.py.
epifront.gate = (() => {
  // The server ends its own longest computations after 25 s.
  const TIME_OUT_MS = 30000;
  const FIRST_WAIT_MS = 500;
  const LONGEST_WAIT_MS = 5000;
  const WAIT_GROWTH = 1.5;
  const BUSY = new Set([429, 503]);
  // A request that never reached the server has no status.
  const AWAY = new Set([undefined, 502, 504]);
  const lanes = new Map();
  let serial = 0;

  // next() gives the request that is wanted now, or null.
  // done(answer, request) or failed(request, status) is called when it has ended.
  // givenUp(request) is called if it got no answer, and next() will be asked again after a wait.
  function open(name, { next, done, failed, givenUp, timeOutMs = TIME_OUT_MS }) {
    lanes.set(name, { name, next, done, failed, givenUp, timeOutMs, isOccupied: false, failures: 0 });
  }

  // Sends the lane's next request, if it has one and is free.
  function pump(name) {
    const lane = lanes.get(name);
    if (lane.isOccupied) return;
    const request = lane.next();
    if (!request) {
      clearTrouble(lane);
      return;
    }
    lane.isOccupied = true;
    lane.request = { ...request, n: ++serial };
    lane.timer = setTimeout(() => retryLater(lane, {}), lane.timeOutMs);
    dash_clientside.set_props(`ask-${name}`, { data: lane.request });
  }

  // Dash's renderer calls this as any callback ends, well or badly.
  function resolved(callback, { data, error }) {
    if (callback.clientside_function) return;
    const name = callback.inputs[0]?.id.match?.(/^ask-(.+)/)?.[1];
    const lane = lanes.get(name);
    if (!lane) {
      setTimeout(epifront.controls.afterCallback, 0, error);
      return;
    }
    const answer = data?.answer?.data;
    const wasGivenUp = !lane.request || (answer && answer.n !== lane.request.n);
    if (wasGivenUp) return;
    if (error && (BUSY.has(error.status) || AWAY.has(error.status))) {
      retryLater(lane, error);
      return;
    }
    const request = takeRequest(lane);
    // Dash is still busy with this callback, and would drop its outputs if it were called again now.
    setTimeout(() => {
      clearTrouble(lane);
      try {
        if (answer) lane.done(answer, request);
        else lane.failed(request, error?.status);
      } finally {
        release(lane);
      }
    });
  }

  function takeRequest(lane) {
    const { request } = lane;
    clearTimeout(lane.timer);
    lane.request = null;
    return request;
  }

  function release(lane) {
    lane.isOccupied = false;
    pump(lane.name);
  }

  function retryLater(lane, error) {
    const request = takeRequest(lane);
    lane.trouble = BUSY.has(error.status) ? "busy" : "away";
    reportTrouble();
    const firstWait = 1000 * Number(error.headers?.get("Retry-After")) || FIRST_WAIT_MS;
    const wait = Math.min(firstWait * WAIT_GROWTH ** lane.failures, LONGEST_WAIT_MS);
    lane.failures += 1;
    // The jitter keeps a class from returning all at once.
    const jitter = 1 + Math.random() / 2;
    setTimeout(() => {
      lane.givenUp?.(request);
      release(lane);
    }, wait * jitter);
  }

  function clearTrouble(lane) {
    lane.failures = 0;
    if (!lane.trouble) return;
    lane.trouble = null;
    reportTrouble();
  }

  function reportTrouble() {
    const troubles = [...lanes.values()].map((lane) => lane.trouble);
    epifront.notices.connection(["away", "busy"].find((kind) => troubles.includes(kind)));
  }

  // Dash sends a request two tasks after its input is set. Work put off until then is done while
  // the server does its own.
  const afterSending = (work) => setTimeout(() => setTimeout(work));

  return { open, pump, resolved, afterSending };
})();
