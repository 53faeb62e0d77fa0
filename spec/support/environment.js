import { AsyncLocalStorage } from 'node:async_hooks';
import { TestEnvironment } from 'jest-environment-node';

// On Node 20 an AsyncLocalStorage that has been used slows down every later promise of the process,
// until it is disabled. Jest makes one for each test file, and tests make more.
const used = new Set();
// eslint-disable-next-line @typescript-eslint/unbound-method -- it is given its `this` below
const { run } = AsyncLocalStorage.prototype;
AsyncLocalStorage.prototype.run = function (...args) {
  used.add(this);
  return Reflect.apply(run, this, args);
};

/** Jest's environment for Node, in which no test file pays for the ones before it. */
export default class extends TestEnvironment {
  teardown() {
    for (const storage of used) storage.disable();
    used.clear();
    return super.teardown();
  }
}
