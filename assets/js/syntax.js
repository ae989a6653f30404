// Splits a line of a model's text into tokens, for the editor to colour. It gives the text no meaning.
//
// The server reads the notation, and says which names are compartments and which are parameters.
// A text that is still being typed has had no such answer, so its plainest definitions count too.
epifront.syntax = (() => {
  const LETTERS = "αβγδεζηθικλμνξπρστυφχψω";
  const SPELLINGS = (
    "alpha beta gamma delta epsilon zeta eta theta iota kappa lambda mu nu xi pi rho sigma tau " +
    "upsilon phi chi psi omega"
  ).split(" ");

  const NAME = String.raw`\p{L}[\p{L}\p{M}\d_₀-₉]*`;
  const NUMBER = String.raw`(?:\d+\.?\d*|\.\d+)(?:[eE][+-]?\d+)?|[⁺⁻]?[⁰¹²³⁴-⁹]+`;
  const KEYWORD = String.raw`^\s*(?:ahead|seed|show)\s*:|\bin(?=\s*\[)|->|→`;
  const TOKEN = new RegExp(
    String.raw`(?<comment>#.*)|(?<keyword>${KEYWORD})|(?<number>${NUMBER})|(?<name>\\?${NAME})`,
    "gsu",
  );
  // X' = …, X_t = … or dX/dt = …, and then name = 0.5.
  const EQUATION = new RegExp(String.raw`^\s*(?:(${NAME})(?:['′]|_t)|[d∂](${NAME})/[d∂]t)\s*=`, "u");
  const VALUE = new RegExp(String.raw`^\s*(${NAME})\s*=\s*-?(?:${NUMBER})\s*(?:$|#|in\b)`, "u");
  // The compartment in S_t, S_xx, dS, dSdt or ΔS.
  const DERIVATIVE = /^[dΔ]?(.+?)(?:_t|_xx|_yy|_|dt)?$/u;
  // No name or plain definition is longer. The patterns are spared what is.
  const LONGEST_DEFINITION = 200;

  function spelled(letter) {
    const small = letter.toLowerCase();
    const word = SPELLINGS[LETTERS.indexOf(small)] ?? letter;
    return letter === small ? word : word[0].toUpperCase() + word.slice(1);
  }

  // β and \beta are beta, and S₀ and S_0 are S0.
  function canonical(name) {
    return name.normalize("NFKC").replace(/[α-ωΑ-Ω]/g, spelled).replace(/^\\|_(?=\d)/g, "");
  }

  // By each name, "compartment" or "parameter". `known` has the server's lists of the two.
  function kindsOfNames(lines, known) {
    const kinds = new Map([["tau", "parameter"]]);
    const declare = (name, kind) => name && kinds.set(canonical(name), kind);
    for (const name of known.parameters ?? []) declare(name, "parameter");
    for (const name of known.compartments ?? []) declare(name, "compartment");
    for (const line of lines) {
      const beginning = line.slice(0, LONGEST_DEFINITION);
      const equation = EQUATION.exec(beginning);
      declare(equation?.[1] ?? equation?.[2], "compartment");
      declare(VALUE.exec(beginning)?.[1], "parameter");
    }
    return kinds;
  }

  function kindOfName(name, following, kinds) {
    if (name.length > LONGEST_DEFINITION) return undefined;
    // D[S] is the dispersal, even where D is also a parameter.
    if (name === "D" && following === "[") return "function";
    if (kinds.has(canonical(name))) return kinds.get(canonical(name));
    if (following === "(" || following === "[" || name.startsWith("\\")) return "function";
    const differentiated = DERIVATIVE.exec(name)[1];
    return kinds.get(canonical(differentiated)) === "compartment" ? "compartment" : undefined;
  }

  // Yields the `start`, `end` and `kind` of each token that has a colour, from left to right.
  function* tokens(line, kinds) {
    for (const match of line.matchAll(TOKEN)) {
      const end = match.index + match[0].length;
      const group = Object.keys(match.groups).find((name) => match.groups[name] !== undefined);
      const kind = group === "name" ? kindOfName(match[0], line[end], kinds) : group;
      if (kind) yield { start: match.index, end, kind };
    }
  }

  return { kindsOfNames, tokens };
})();
