// One call of the C API, in a worker of its own. Emscripten's loader comes before this.
/* global createEngine */

/**
 * @typedef {object} Job
 * @property {string} command
 * @property {[string, string | null][]} options
 * @property {File | null} file
 * @property {boolean} reports
 */

const JSON_FORMAT = 1;
const MILLISECONDS_BETWEEN_NEWS = 100;

/** @param {any} engine @param {Job} job @param {Uint8Array | null} bytes */
function carryOut(engine, job, bytes) {
  const place = engine._malloc(8);
  const placed = () => engine.getValue(place, "*");
  /** @param {string} name @param {(string | number | null)[]} values */
  const call = (name, ...values) => {
    const types = values.map((value) => (typeof value === "number" ? "number" : "string"));
    if (engine.ccall(`unlurk_${name}`, "number", ["number", ...types], [context, ...values])) {
      throw new Error(engine.UTF8ToString(engine._unlurk_last_error(context)));
    }
    return placed();
  };
  engine._unlurk_context_create(place);
  const context = placed();
  const data = call("data_create", place);
  const options = call("options_create", place);

  let told = 0;
  /** @param {number} user @param {number} stage @param {number} fraction */
  const tell = (user, stage, fraction) => {
    if (Date.now() - told >= MILLISECONDS_BETWEEN_NEWS) {
      told = Date.now();
      postMessage({ stage: engine.UTF8ToString(stage), fraction });
    }
    return 0;
  };
  engine._unlurk_context_set_progress(context, engine.addFunction(tell, "iiid"), 0);

  // The file keeps its name, for the command that repeats the analysis.
  engine.FS.mkdir("/data");
  engine.FS.chdir("/data");
  if (job.file && bytes) {
    engine.FS.writeFile(job.file.name, bytes, { canOwn: true });
    call("data_add_file", data, job.file.name === "-" ? "./-" : job.file.name);
  }
  for (const [name, value] of job.options) call("options_set", options, name, value);
  if (job.reports) call("context_plan_report", "/report");
  const result = call("run", job.command, data, options, place);

  /** @type {[string, Uint8Array][]} */
  const files = [];
  if (job.reports) {
    call("result_write_report", result, "/report");
    for (const name of engine.FS.readdir("/report")) {
      if (!name.startsWith(".")) files.push([name, engine.FS.readFile(`/report/${name}`)]);
    }
  }
  const text = engine.UTF8ToString(call("result_render", result, JSON_FORMAT, place));
  return { result: JSON.parse(text), files };
}

onmessage = async ({ data: { compiled, job } }) => {
  try {
    const engine = await createEngine({
      /** @param {WebAssembly.Imports} imports @param {Function} receive */
      instantiateWasm: (imports, receive) =>
        WebAssembly.instantiate(compiled, imports).then((instance) => receive(instance)),
    });
    const refuse = () => Promise.reject("the file has changed or moved; choose it again");
    const bytes = job.file && new Uint8Array(await job.file.arrayBuffer().catch(refuse));
    postMessage({ answer: carryOut(engine, job, bytes) });
  } catch (fault) {
    postMessage({ problem: fault instanceof Error ? fault.message : String(fault) });
  }
};
