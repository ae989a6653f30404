// Numbers and units as the map writes them.
epifront.mapLabels = (() => {
  const SUPERSCRIPTS = "⁰¹²³⁴⁵⁶⁷⁸⁹";
  // Outside this range a number is shorter with a power of ten.
  const LEAST_PLAIN = 1e-3;
  const MOST_PLAIN = 1e5;
  // Within this range an axis's numbers have at most five characters.
  const LEAST_SHORT = 0.02;
  const MOST_SHORT = 1e4;

  function number(value) {
    const size = Math.abs(value);
    if (size === 0 || (size >= LEAST_PLAIN && size < MOST_PLAIN)) return String(Number(value.toPrecision(4)));
    const [digits, exponent] = value.toExponential(2).split("e");
    const power = String(Number(exponent)).replace("-", "⁻").replace(/\d/g, (digit) => SUPERSCRIPTS[digit]);
    return Number(digits) === 1 ? `10${power}` : `${Number(digits)}×10${power}`;
  }

  // Round values from 0 to `top`, at most `count` steps apart.
  function ticks(top, count) {
    const power = 10 ** Math.floor(Math.log10(top / count));
    const step = power * [1, 2, 5, 10].find((multiple) => multiple * power * count >= top);
    const steps = Math.floor(top / step + 1e-9); // rounding must not cost the last one
    return Array.from({ length: steps + 1 }, (_, k) => k * step);
  }

  // A colour bar has room only for short numbers, so a large or small scale's power goes in its title.
  function barScale(top, title) {
    const unit = top >= LEAST_SHORT && top < MOST_SHORT ? 1 : 10 ** Math.floor(Math.log10(top));
    if (unit === 1) return { label: number, heading: title };
    return { label: (value) => number(value / unit), heading: `${title}, in units of ${number(unit)}` };
  }

  const quantity = (value, unit) => `${number(value)} ${unit}`.trim();
  const title = (text, unit) => (unit ? `${text} (${unit})` : text);
  const clock = (time, unit) => `t = ${quantity(Number(time.toPrecision(3)), unit)}`;

  return { number, ticks, barScale, quantity, title, clock };
})();
