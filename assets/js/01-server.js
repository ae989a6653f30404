// Speaks to Dash's routes directly. Through the renderer, each request and each reply would make
// every component on the page check itself, which costs more than drawing a graph.
epifront.server = (() => {
  const config = JSON.parse(document.getElementById("_dash-config").textContent);
  const address = (route) => config.requests_pathname_prefix + route;

  // Runs a lane's callback, for at most `patience` ms. A refusal throws the response.
  async function call(lane, value, patience) {
    const control = new AbortController();
    setTimeout(() => control.abort(), patience);
    const response = await fetch(address("_dash-update-component"), {
      method: "POST",
      headers: { Accept: "application/json", "Content-Type": "application/json" },
      body: JSON.stringify({
        output: `reply-${lane}.data`,
        outputs: { id: `reply-${lane}`, property: "data" },
        inputs: [{ id: `ask-${lane}`, property: "data", value }],
        changedPropIds: [`ask-${lane}.data`],
        parsedChangedPropsIds: [`ask-${lane}.data`],
      }),
      signal: control.signal,
    });
    if (!response.ok) throw response;
    return (await response.json()).response[`reply-${lane}`].data;
  }

  // Resolves once the script has run, however many tries that takes.
  function load(route) {
    return new Promise((resolve) => {
      const script = document.createElement("script");
      script.src = address(route);
      script.onload = resolve;
      script.onerror = () => {
        script.remove();
        setTimeout(() => resolve(load(route)), 2000);
      };
      document.head.append(script);
    });
  }

  return { call, load };
})();
