// What the page does: reads a file, runs the analysis, and shows the result.
/* global allOptions, cancelJob, element, embedded, field, keepChoices, listColumns, listLevels,
   make, runJob, showPart, zipOf */

// The engine has 2 GB, and takes a few times a file's size.
const MOST_MEGABYTES = 200;
const EXAMPLE = new File([embedded("example")], "example.csv");

/** @type {{file: File | null, columns: Column[], readWith: string, addresses: string[], jobs: number}} */
const state = { file: null, columns: [], readWith: "", addresses: [], jobs: 0 };

/** @param {string} text */
function showProblem(text) {
  element("problem").textContent = text && `Stopped: ${text.replace(/\.$/, "")}.`;
}

/** A result must never stand beside a form that it is not of. */
function clearResult() {
  showProblem("");
  element("result").hidden = true;
  element("status").textContent = element("report").textContent = "";
  state.addresses.splice(0).forEach(URL.revokeObjectURL);
}

/** @param {boolean} isBusy */
function showBusy(isBusy) {
  if (!isBusy && document.activeElement === element("cancel")) element("run").focus();
  element("cancel").hidden = element("progress").hidden = !isBusy;
  element("run").ariaDisabled = isBusy ? "true" : null;
  element("progress").removeAttribute("value");
}

/**
 * Gives null if it fails or is cancelled, and says so.
 * @param {() => Job} describeJob
 */
async function attempt(describeJob) {
  const number = ++state.jobs;
  clearResult();
  showBusy(true);
  let answer = null;
  let ending = "";
  try {
    answer = await runJob(describeJob(), (stage, fraction) => {
      element("status").textContent = `Working: ${stage}`;
      element("progress").value = fraction;
    });
    ending = answer ? "" : "Cancelled.";
  } catch (fault) {
    showProblem(/** @type {Error} */ (fault).message);
  }
  if (number !== state.jobs) return null;
  showBusy(false);
  element("status").textContent = ending;
  return answer;
}

/** @param {any} link @param {string} name @param {Blob} content */
function offer(link, name, content) {
  state.addresses.push((link.href = URL.createObjectURL(content)));
  link.download = name;
  return link;
}

/** @param {Answer} answer */
function showResult({ result, files }) {
  const links = files.map(([name, bytes]) => {
    const content = new Blob([bytes], { type: "application/octet-stream" });
    return make("li", {}, offer(make("a", {}, name), name, content));
  });
  element("files").replaceChildren(...links);
  offer(element("all"), "unlurk-report.zip", zipOf(files));
  element("repeat").textContent = `${result.command} -o report`;
  if (element("from-data").checked && state.file === EXAMPLE) {
    element("repeat").prepend("unlurk simulate beta-u --n 1000 -o example.csv\n");
  }
  element("result").hidden = false;
  const srcdoc = new TextDecoder().decode(new Map(files).get("report.html"));
  element("report").append(make("iframe", { title: "The report", sandbox: "allow-scripts", srcdoc }));
  element("result-heading").focus();
  element("result").scrollIntoView();
}

async function analyse() {
  const start = performance.now();
  const hasData = element("from-data").checked;
  const answer = await attempt(() => {
    if (hasData && state.columns.length === 0) throw new Error("choose a file, or try the example");
    return {
      command: hasData ? element("command").value : "bound",
      options: allOptions(),
      file: hasData ? state.file : null,
      reports: true,
    };
  });
  if (!answer) return;
  showResult(answer);
  element("status").textContent = `Done in ${((performance.now() - start) / 1000).toFixed(1)} s.`;
}

const READING = /^(sheet|na|no-default-na|delimiter|decimal|encoding|skip|(label|summary)-rows|row-names)$/;
const readingOptions = () => allOptions().filter(([name]) => READING.test(name));

/** Whether there is a file whose columns are not listed as the options would now read them. */
function mustRead() {
  if (!state.file || !element("from-data").checked) return false;
  try {
    return state.columns.length === 0 || state.readWith !== JSON.stringify(readingOptions());
  } catch (fault) {
    return false; // Analysing names the fault.
  }
}

/** @param {Column[]} columns */
function takeColumns(columns) {
  state.columns = columns;
  listColumns(columns);
  showPart(element("columns"), columns.length > 0);
}

async function readFile() {
  const file = /** @type {File} */ (state.file);
  const chooseAgain = keepChoices();
  takeColumns([]);
  element("read").textContent = "";
  element("reading-warnings").replaceChildren();
  const answer = await attempt(() => {
    if (file.size > MOST_MEGABYTES * 1e6) {
      throw new Error(
        `this page takes files of up to ${MOST_MEGABYTES} MB, and ${file.name} has ` +
          `${Math.ceil(file.size / 1e6)}; leave out some columns, or install the program`
      );
    }
    state.readWith = JSON.stringify(readingOptions());
    return { command: "describe", options: readingOptions(), file, reports: false };
  });
  if (!answer) return;
  const { rows, columns, warnings } = answer.result;
  element("read").textContent = `${file.name} has ${rows} rows and ${columns.length} columns.`;
  element("reading-warnings").append(...warnings.map((/** @type {string} */ one) => make("li", {}, one)));
  takeColumns(columns);
  chooseAgain(columns);
}

function showSource() {
  showPart(element("data-part"), element("from-data").checked);
  showPart(element("estimate-part"), !element("from-data").checked);
  showPart(element("sigma-field"), field("scale").value === "difference", field("sigma"));
}

/** @param {File | undefined} file */
async function takeFile(file) {
  if (!file) return;
  state.file = file;
  takeColumns([]);
  element("from-data").checked = true;
  showSource();
  element("sheet").value = "";
  showPart(element("sheet-field"), /\.xls[xm]$/i.test(file.name), element("sheet"));
  await readFile();
}

async function tryExample() {
  element("form").reset();
  await takeFile(EXAMPLE);
  if (state.columns.length === 0) return;
  element("read").append(" It is simulated, with a hidden confounder: z is a treatment, y an outcome.");
  field("outcome").value = "y";
  field("treatment").value = "z";
  for (const box of element("covariates").querySelectorAll(".used[value^=x]")) box.click();
  await analyse();
}

/** @param {any} changed */
function followChange(changed) {
  showSource();
  if (changed.name === "outcome" || changed.name === "treatment") listLevels(state.columns, changed.name);
  if (changed.id === "file") takeFile(changed.files[0]);
  else if (mustRead()) readFile();
}

element("limit").textContent = MOST_MEGABYTES;
element("try").onclick = tryExample;
element("cancel").onclick = () => cancelJob();
element("form").onchange = (/** @type {Event} */ event) => followChange(event.target);
element("form").oninput = () => {
  if (state.columns.length > 0 || !element("from-data").checked) cancelJob();
  clearResult();
};
element("form").onsubmit = (/** @type {Event} */ event) => {
  event.preventDefault();
  if (element("run").ariaDisabled) return;
  if (mustRead()) readFile();
  else analyse();
};
document.ondragover = document.ondragleave = document.ondrop = (event) => {
  event.preventDefault();
  document.body.classList.toggle("dragging", event.type === "dragover");
  if (event.type !== "drop" || !event.dataTransfer || !event.dataTransfer.files.length) return;
  element("file").files = event.dataTransfer.files;
  takeFile(event.dataTransfer.files[0]);
};
window.onpageshow = showSource;
