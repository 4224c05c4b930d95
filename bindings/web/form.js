// The form: lists of a file's columns, and the options that it stands for. Users' text is only ever
// set as text.
/* exported listColumns, listLevels, optionsOfForm, optionsOfWords, showPart */

/** @typedef {{name: string, type: string, level_count: number, levels: string[]}} Column */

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

/** @param {Column[]} columns @param {string} role */
function listLevels(columns, role) {
  const chosen = columns.find((column) => column.name === field(role).value);
  const levels = (chosen && chosen.levels) || [];
  for (const name of role === "outcome" ? ["event"] : ["treated", "control"]) {
    fillList(name, "by default", levels);
    showPart(field(name).parentElement, levels.length > (name === "control" ? 2 : 1), field(name));
  }
}

/**
 * Back quotes keep a name from being read as a formula.
 * @param {string} name
 */
const quoted = (name) => (/^[\p{L}_][\p{L}\d_.]*$/u.test(name) ? name : `\`${name}\``);

/** @returns {[string, string][]} */
function optionsOfForm() {
  /** @type {[string, string][]} */
  const options = [];
  new FormData(element("form")).forEach((value, name) => {
    const text = String(value);
    const isResponse = name === "outcome" || name === "treatment";
    if (text && name !== "source") options.push([name, isResponse ? quoted(text) : text]);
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
    else throw new Error(`'${word}' belongs to no option; write each like --level 0.9`);
  }
  return options;
}
