// Draws the editor's text in colour, with line numbers and the mark of a mistake.
//
// The text box itself is an ordinary textarea with transparent letters, and lies over this copy. So
// undo, selection, input methods and screen readers are the browser's own. assets/css/model.css says
// why the two stay in line.
epifront.editorLines = (() => {
  // A browser may round each coloured piece's width by 1/64 pixel. Past this many tokens a line is
  // left plain, so that the rounding cannot add up to a visible part of a letter.
  const MOST_TOKENS_IN_A_LINE = 100;
  // Twice the longest text that is allowed. More can be pasted, but only to be refused.
  const MOST_CHARACTERS_COLOURED = 16000;

  // What is on the page: its `element`, the kinds of its `names`, and a key for each row.
  let drawn = {};

  const byId = (id) => document.getElementById(id);
  const elementWith = (tag, textContent) => Object.assign(document.createElement(tag), { textContent });

  function coloured(text, kinds) {
    if (!kinds) return [text];
    const pieces = [];
    let done = 0;
    for (const token of epifront.syntax.tokens(text, kinds)) {
      const span = elementWith("span", text.slice(token.start, token.end));
      span.className = `token-${token.kind}`;
      pieces.push(text.slice(done, token.start), span);
      done = token.end;
      if (pieces.length === 2 * MOST_TOKENS_IN_A_LINE) break;
    }
    return [...pieces, text.slice(done)].filter(Boolean);
  }

  // The server counts columns in whole characters, from 1.
  function marked(text, column) {
    const letters = [...text];
    const mark = elementWith("mark", letters[column - 1] ?? " ");
    return [letters.slice(0, column - 1).join(""), mark, letters.slice(column).join("")];
  }

  function row({ text, column }, kinds) {
    const element = document.createElement("div");
    // With its newline even an empty row is a line of text, exactly as tall as the textarea's.
    element.append(...(column ? marked(text, column) : coloured(text, kinds)), "\n");
    if (column) element.className = "mistake";
    return element;
  }

  // How many keys are the same in both lists at the start, and how many of the rest at the end.
  function unchanged(before, after) {
    const most = Math.min(before.length, after.length);
    let head = 0;
    while (head < most && before[head] === after[head]) head++;
    let tail = 0;
    while (head + tail < most && before.at(-1 - tail) === after.at(-1 - tail)) tail++;
    return { head, tail };
  }

  function replaceRows(element, lines, keys, kinds) {
    const { head, tail } = unchanged(drawn.keys, keys);
    const changed = document.createRange();
    changed.setStart(element, head);
    changed.setEnd(element, drawn.keys.length - tail);
    changed.deleteContents();
    const rows = document.createDocumentFragment();
    for (const line of lines.slice(head, lines.length - tail)) rows.append(row(line, kinds));
    changed.insertNode(rows);
  }

  function kindsIn(text) {
    if (text.length > MOST_CHARACTERS_COLOURED) return null;
    const known = JSON.parse(document.querySelector(".editor [data-names]")?.dataset.names ?? "{}");
    return epifront.syntax.kindsOfNames(text.split("\n"), known);
  }

  // Shows `text`, and any `mistake` at its line and column. Only rows that differ are made again.
  function draw(text, mistake) {
    const element = byId("editor-lines");
    const kinds = kindsIn(text);
    const names = JSON.stringify(kinds && [...kinds]);
    if (element !== drawn.element || names !== drawn.names) {
      element.replaceChildren();
      drawn = { element, names, keys: [] };
    }
    const lines = text.split("\n").map((line, index) => ({
      text: line,
      column: mistake?.line === index + 1 ? mistake.column || 1 : 0,
    }));
    const keys = lines.map((line) => `${line.column} ${line.text}`);
    replaceRows(element, lines, keys, kinds);
    if (keys.length !== drawn.keys.length) {
      byId("editor-numbers").textContent = keys.map((_, index) => index + 1).join("\n");
    }
    drawn.keys = keys;
  }

  // Scrolls to the top. On a phone, that is the first line that is not a comment.
  function showBeginning() {
    const isStatement = (line) => /^\s*[^\s#]/.test(line.textContent);
    const rows = [...byId("editor-lines").children];
    const first = (epifront.theme.look().phone && rows.find(isStatement)) || rows[0];
    first.closest(".editing").scrollTo(0, first.offsetTop - rows[0].offsetTop);
  }

  // The textarea is as large as its text, but may scroll before the copy has grown around a paste.
  function passScrollOn({ target }) {
    if (target.id !== "editor") return;
    target.closest(".editing").scrollBy(target.scrollLeft, target.scrollTop);
    target.scrollTo(0, 0);
  }

  // An input method underlines the words that it is still choosing, which only the textarea can show.
  // A phone's keyboard composes every plain word as well, and that needs no underline.
  function showComposition({ type, target, data }) {
    if (target.id !== "editor") return;
    const isChoosing = type !== "compositionend" && /\P{ASCII}/u.test(data);
    target.closest(".editing").toggleAttribute("data-composing", isChoosing);
  }

  function start() {
    document.addEventListener("scroll", passScrollOn, true);
    document.addEventListener("compositionupdate", showComposition);
    document.addEventListener("compositionend", showComposition);
  }

  return { start, draw, showBeginning };
})();
