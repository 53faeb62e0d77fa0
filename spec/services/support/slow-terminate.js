// Preloaded into a program, gives each thread the time to answer just before it is terminated.
import { Worker } from 'node:worker_threads';

const { terminate } = Worker.prototype;

Worker.prototype.terminate = function () {
  Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 500);
  return terminate.call(this);
};
