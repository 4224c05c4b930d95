// The form: lists of a file's columns, and the options that it stands for. Users' text is only ever
// set as text.
/* exported allOptions, keepChoices, listColumns, listLevels */

/**
 * @typedef {object} Column
 * @property {string} name
 * @property {string} type
 * @property {number} min
 * @property {number} max
 * @property {number} level_count
 * @property {string[]} levels
 */

/** @param {string} id @returns {any} */
const element = (id) => document.getElementById(id);

/** @param {string} name @returns {any} */
const field = (name) => element("form").elements.namedItem(name);

/** @param {string} tag @param {object} properties @param {(string | Node)[]} children */
function make(tag, properties, ...children) {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children);
  return made;
}

/**
 * What is hidden gives no option.
 * @param {any} part
 * @param {boolean} isShown
 */
function showPart(part, isShown, control = part) {
  part.hidden = control.disabled = !isShown;
}

/** @param {string} name @param {string} blank @param {string[]} values */
function fillList(name, blank, values) {
  field(name).replaceChildren(new Option(blank, ""), ...values.map((one) => new Option(one, one)));
}

/** @param {Column} column */
function covariateOf({ name, type, level_count: levels }) {
  const used = make("input", { type: "checkbox", className: "used", value: name });
  const row = make("div", {}, make("label", {}, used, ` ${name}`));
  if (type !== "text") {
    const checked = type === "labelled" && levels > 2;
    const factor = make("input", { type: "checkbox", ariaLabel: `${name} as categories`, checked });
    const choice = make("label", { className: "note", hidden: true }, factor, " as categories");
    used.onchange = () => (choice.hidden = !(/** @type {any} */ (used).checked));
    row.append(choice);
  }
  return row;
}

/** @param {Column[]} columns */
function listColumns(columns) {
  const named = columns.filter((column) => column.name);
  const names = named.map((column) => column.name);
  for (const role of ["outcome", "treatment"]) fillList(role, "choose a column", names);
  for (const role of ["time", "weights", "cluster", "strata"]) fillList(role, "none", names);
  element("covariates").replaceChildren(...named.map(covariateOf));
  for (const role of ["outcome", "treatment"]) listLevels(columns, role);
}

/**
 * A few small whole numbers may be codes, as 1 and 2 often are.
 * @param {Column} column
 * @param {number} most
 */
function levelsOf({ type, levels, min, max }, most) {
  if (type !== "number") return levels;
  const areCodes = Number.isInteger(min) && Number.isInteger(max) && max > 1 && max - min < most;
  return areCodes ? Array.from({ length: max - min + 1 }, (_, i) => String(min + i)) : [];
}

/** @param {Column[]} columns @param {string} role */
function listLevels(columns, role) {
  const chosen = columns.find((column) => column.name === field(role).value);
  const levels = chosen ? levelsOf(chosen, role === "outcome" ? 2 : 5) : [];
  for (const name of role === "outcome" ? ["event"] : ["treated", "control"]) {
    fillList(name, "by default", levels);
    showPart(field(name).parentElement, levels.length > (name === "control" ? 2 : 1), field(name));
  }
}

/** Gives a function that makes the present choices again, where a new reading still offers them. */
function keepChoices() {
  const boxes = () => [...element("covariates").querySelectorAll("input")];
  const ticks = new Map(boxes().map((box) => [box.ariaLabel || box.value, box.checked]));
  const lists = [...element("columns").querySelectorAll("select")].map((list) => [list, list.value]);
  return (/** @type {Column[]} */ columns) => {
    for (const [list, value] of lists) {
      list.value = value;
      list.selectedIndex = Math.max(list.selectedIndex, 0);
      if (list.name === "outcome" || list.name === "treatment") listLevels(columns, list.name);
    }
    for (const box of boxes()) {
      if (ticks.get(box.ariaLabel || box.value) === !box.checked) box.click();
    }
  };
}

/**
 * Back quotes keep a name from being read as a formula.
 * @param {string} name
 */
function quoted(name) {
  if (name.includes("`")) throw new Error(`the name ${name} has a back quote; rename that column`);
  return /^[\p{L}_][\p{L}\d_.]*$/u.test(name) ? name : `\`${name}\``;
}

/**
 * As journals print them. A browser's own field for numbers would drop what it does not know.
 * @param {any} input
 */
function numberIn({ name, value }) {
  const text = value.trim().replace(/^[−–]\s*/, "-").replace("·", ".");
  if (!/^[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?$/i.test(text)) {
    throw new Error(`'${value}' is no number for --${name}; write one like 1250.5, with no comma`);
  }
  return text;
}

/** @returns {[string, string][]} */
function optionsOfForm() {
  /** @type {[string, string][]} */
  const options = [];
  new FormData(element("form")).forEach((value, name) => {
    const text = String(value);
    if (!text || name === "source") return;
    if (name === "outcome" || name === "treatment") options.push([name, quoted(text)]);
    else options.push([name, field(name).className === "number" ? numberIn(field(name)) : text]);
  });
  const terms = [...element("covariates").querySelectorAll(".used:checked:enabled")].map((box) => {
    const isFactor = box.closest("div").querySelector(".note :checked");
    return isFactor ? `factor(${quoted(box.value)})` : quoted(box.value);
  });
  if (terms.length > 0) options.push(["covariates", terms.join(",")]);
  return options;
}

/**
 * As a shell would split them.
 * @param {string} line
 * @returns {[string, string | null][]}
 */
function optionsOfWords(line) {
  const quotation = /'([^']*)'|"([^"]*)"/g;
  if (/['"]/.test(line.replace(quotation, ""))) throw new Error("a quote in the options is not closed");
  /** @type {[string, string | null][]} */
  const options = [];
  for (const typed of line.match(/('[^']*'|"[^"]*"|[^\s'"])+/g) || []) {
    const word = typed.replace(quotation, "$1$2");
    const option = /^--([^=]+)(=?)(.*)$/.exec(word);
    const last = options[options.length - 1];
    if (option) options.push([option[1], option[2] ? option[3] : null]);
    else if (last && last[1] === null) last[1] = word;
    else throw new Error(`'${word}' belongs to no option; write each like --null 1.1`);
  }
  return options;
}

/** What is typed may add terms, but must not overrule what the form shows. */
function allOptions() {
  /** @type {Map<string, string | null>} */
  const options = new Map(optionsOfForm());
  for (const [name, value] of optionsOfWords(element("more").value)) {
    if (name === "help") throw new Error("the manual lists the options, under Commands");
    if (!options.has(name)) options.set(name, value);
    else if (name === "covariates" && value) options.set(name, `${options.get(name)},${value}`);
    else throw new Error(`--${name} is given twice; take it out of the further options`);
  }
  return [...options];
}
