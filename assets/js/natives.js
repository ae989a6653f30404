// Dash's polyfill replaces some of the browser's own functions by slow copies, which plotly.js
// would then use. This runs before it, and puts them back afterwards.
(() => {
  const arrays = ["Float32", "Float64", "Int32", "Uint8", "Uint8Clamped", "Uint16", "Uint32"];
  const names = ["parseFloat", "parseInt", "Number", ...arrays.map((type) => `${type}Array`)];
  const natives = Object.fromEntries(names.map((name) => [name, window[name]]));
  const { trim } = String.prototype;
  addEventListener("DOMContentLoaded", () => {
    Object.assign(window, natives);
    // oxlint-disable-next-line no-extend-native -- this is the browser's own function
    String.prototype.trim = trim;
  });
})();
