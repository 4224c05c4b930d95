// Runs jobs in the engine. Each gets a new worker, so ending that cancels it and frees its memory.
/* global element */
/* exported runJob, cancelJob */

/** @typedef {{result: any, files: [string, Uint8Array][]}} Answer */

/** @param {string} id */
const embedded = (id) => element(id).textContent;

const workerAddress = URL.createObjectURL(new Blob([embedded("worker")], { type: "text/javascript" }));

const compiledEngine = (async () => {
  const letters = atob(embedded("engine"));
  const bytes = new Uint8Array(letters.length);
  for (let i = 0; i < bytes.length; i++) bytes[i] = letters.charCodeAt(i);
  return WebAssembly.compile(bytes);
})();

let cancelJob = () => {};

/**
 * Cancels any job under way, whose answer is then null.
 * @param {Job} job
 * @param {(stage: string, fraction: number) => void} onProgress
 * @returns {Promise<Answer | null>}
 */
function runJob(job, onProgress) {
  cancelJob();
  const worker = new Worker(workerAddress);
  return new Promise((resolve, reject) => {
    cancelJob = () => resolve(null);
    worker.onerror = (event) => reject(new Error(event.message));
    worker.onmessage = ({ data }) => {
      if (data.answer) resolve(data.answer);
      else if (data.problem) reject(new Error(data.problem));
      else onProgress(data.stage, data.fraction);
    };
    compiledEngine.then(
      (compiled) => worker.postMessage({ compiled, job }),
      () => reject(new Error("this browser cannot run the engine; use one from 2023 or later"))
    );
  }).finally(() => worker.terminate());
}
