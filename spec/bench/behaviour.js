// Puts the same questions to Cascade and to its peers, each in a process of its own.
// Usage: node behaviour.js
import { setTimeout as sleep } from 'node:timers/promises';
import { answer, inChild } from './child.js';
import { ignore, LIBRARIES } from './idioms.js';
import { heading, row } from './table.js';

/** Counts to `count`, and then does what `last` says. */
function numbers(count, last = async () => {}, everyMs = 0) {
  const state = { read: 0, closed: false };
  async function* generate() {
    try {
      while (state.read < count) yield everyMs ? sleep(everyMs, state.read++) : state.read++;
      await last();
    } finally {
      await sleep(5);
      state.closed = true;
    }
  }
  return Object.assign(state, { source: generate() });
}

const settles = (promise) =>
  Promise.race([promise.catch(ignore).then(() => true), sleep(1000, false)]);

/** Calls that take a moment, and the most that ran at once. */
function calls(wait = () => sleep(1)) {
  let running = 0;
  const state = { peak: 0, finished: [] };
  async function call(n) {
    state.peak = Math.max(state.peak, ++running);
    await wait(n);
    state.finished.push(n);
    running--;
  }
  return Object.assign(state, { call });
}

const QUESTIONS = {
  async 'A slow consumer holds the source back'({ each }) {
    const input = numbers(10_000);
    void each(input.source, () => sleep(1000), new AbortController().signal);
    await sleep(200);
    return input.read < 100;
  },
  'An abort stops a run whose source is stuck': ({ each }) =>
    settles(each(numbers(1, () => sleep(9000)).source, ignore, AbortSignal.timeout(20))),
  'A timer can stop an endless ready source': ({ each }) =>
    settles(each(numbers(Infinity).source, ignore, AbortSignal.timeout(20))),
  async 'The source has closed when an aborted run settles'({ each }) {
    const input = numbers(Infinity, undefined, 2);
    await settles(each(input.source, () => sleep(5), AbortSignal.timeout(20)));
    return input.closed;
  },
  async 'Leaving a merge early closes both inputs'({ firstOfMerge }) {
    if (!firstOfMerge) return null;
    const [a, b] = [0, 1].map(() => numbers(Infinity, undefined, 2));
    await firstOfMerge(a.source, b.source);
    await sleep(200);
    return a.closed && b.closed;
  },
  async 'A part-filled batch is delivered before an error'({ pairs }) {
    if (!pairs) return null;
    const seen = [];
    await settles(
      pairs(
        numbers(3, () => Promise.reject(new Error())).source,
        (batch) => void seen.push(...batch),
      ),
    );
    return seen.length === 3;
  },
  async 'Order for each key, 8 calls at once, no deadlock'({ byKey }) {
    if (!byKey) return null;
    // Clumps of three, of which the first is the slowest, so that order is no accident.
    const keyOf = (n) => Math.floor(n / 3) % 20;
    const work = calls((n) => sleep(n % 3 ? 1 : 5));
    await Promise.race([byKey(numbers(600).source, keyOf, work.call, 8), sleep(4000)]);
    const isInTurn = (n, at, all) => all.slice(0, at).every((m) => keyOf(m) !== keyOf(n) || m < n);
    return work.finished.length === 600 && work.finished.every(isInTurn) && work.peak === 8;
  },
  async 'With keys, slow calls hold the source back'({ byKey }) {
    if (!byKey) return null;
    const input = numbers(10_000);
    void byKey(input.source, (n) => n % 20, calls(() => sleep(1000)).call, 8);
    await sleep(200);
    return input.read < 100;
  },
  async 'Other keys pass a call that is stuck'({ byKey }) {
    if (!byKey) return null;
    const work = calls((n) => sleep(n ? 1 : 9000));
    void byKey(numbers(200).source, (n) => n % 50, work.call, 8);
    await sleep(1000);
    return work.finished.filter((n) => n % 50).length === 196;
  },
  async 'Retries count against a rate limit'({ withinRate }) {
    if (!withinRate) return null;
    const times = [];
    const failed = new Set();
    async function failOnce(n) {
      times.push(performance.now());
      if (failed.size < failed.add(n).size) throw new Error();
    }
    await withinRate(numbers(10).source, failOnce, 5, 200);
    // A tenth of the window is allowed for the gap between a library's clock and this one.
    return times.length === 20 && times.slice(5).every((at, i) => at - times[i] >= 180);
  },
  async 'A recursive walk runs 8 calls at once, no more'({ walk }) {
    if (!walk) return null;
    const work = calls();
    const childrenOf = (n) => (n < 85 ? [1, 2, 3, 4].map((i) => 4 * n + i) : []);
    await walk(0, (n) => work.call(n).then(() => childrenOf(n)), 8);
    return work.finished.length === 341 && work.peak === 8;
  },
};

function ask(question, library) {
  try {
    const verdict = inChild(import.meta.url, [question, library], { timeout: 5000 });
    return verdict === null ? 'no operator' : verdict ? 'yes' : 'no';
  } catch (error) {
    // A process whose event loop is blocked never gets to answer.
    if (error.code === 'ETIMEDOUT') return 'no';
    throw error;
  }
}

const [question, library] = process.argv.slice(2);
if (question) {
  answer(await QUESTIONS[question](LIBRARIES[library]));
} else {
  const names = Object.keys(LIBRARIES);
  heading(['', ...names]);
  for (const asked of Object.keys(QUESTIONS))
    row([asked, ...names.map((name) => ask(asked, name))]);
}
