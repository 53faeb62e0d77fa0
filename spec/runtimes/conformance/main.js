// The conformance program. It prints a line for each check, and throws at the end if any failed.
// After `npm run build`: node --expose-gc spec/runtimes/conformance/main.js
import { sleep } from './probes.js';
import { io } from './io.js';
import { laws } from './laws.js';
import { sharing } from './sharing.js';

/** Names a check that hangs. No check comes near it. */
const HANG_MS = 30_000;

/** Errors that reached the host: unhandled rejections, and Node's warning about listeners. */
const strays = [];
if (globalThis.process) {
  process.on('unhandledRejection', (reason) => strays.push(reason));
  process.on('warning', (warning) => strays.push(warning));
} else {
  addEventListener('unhandledrejection', ({ reason }) => strays.push(reason));
  addEventListener('error', ({ error }) => strays.push(error));
}

async function perform(check) {
  let timer;
  const hang = new Promise((_, reject) => {
    timer = setTimeout(reject, HANG_MS, new Error('it never finished'));
  });
  await Promise.race([check(), hang]).finally(() => clearTimeout(timer));
  // Hosts report an unhandled rejection in a later task.
  await sleep(5);
  if (strays.length)
    throw new Error(`the host was left with ${strays.splice(0).map(String).join(', ')}`);
}

let passed = 0;
let failed = 0;
for (const [topic, checks] of Object.entries({ ...laws, ...sharing, ...io })) {
  for (const [name, check] of Object.entries(checks)) {
    try {
      await perform(check);
      passed++;
      console.log(`pass  ${topic}: ${name}`);
    } catch (error) {
      failed++;
      console.log(`FAIL  ${topic}: ${name}: ${error}`);
    }
  }
}
console.log(`${passed} passed, ${failed} failed`);
if (failed) {
  // Deno would hand the exception to the listener above, and exit with 0.
  globalThis.process?.removeAllListeners('unhandledRejection');
  throw new Error('The library does not conform on this host.');
}
