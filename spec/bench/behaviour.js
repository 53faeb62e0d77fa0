// Puts the same questions to Cascade and to three peers, each in a process of its own.
// Usage: node behaviour.js
import { Readable } from 'node:stream';
import { setTimeout as sleep } from 'node:timers/promises';
import * as ix from 'ix/asynciterable';
import * as ixOps from 'ix/asynciterable/operators';
import * as rx from 'rxjs';
import { Cascade } from '../../dist/esm/index.js';
import { answer, inChild } from './child.js';
import { heading, row } from './table.js';

/** Each library's own way to do a few things. `each` resolves or rejects when it has stopped. */
const LIBRARIES = {
  Cascade: {
    each: (source, fn, signal) => Cascade.from(source).forEach(fn, signal),
    firstOfMerge: (a, b) => Cascade.from(a).merge(b).first(),
    pairs: (source, fn) => Cascade.from(source).batch(1000, 2).forEach(fn),
  },
  RxJS: {
    each: (source, fn, signal) =>
      rx.lastValueFrom(
        rx.from(source).pipe(
          rx.concatMap((n) => (fn === ignore ? [n] : fn(n))),
          rx.takeUntil(rx.fromEvent(signal, 'abort')),
        ),
      ),
    firstOfMerge: (a, b) => rx.firstValueFrom(rx.merge(a, b)),
    pairs: (source, fn) =>
      rx
        .from(source)
        .pipe(rx.bufferTime(1000, null, 2))
        .forEach(fn),
  },
  IxJS: {
    each: (source, fn, signal) => ix.from(source).forEach(fn, undefined, signal),
    firstOfMerge: (a, b) => ix.first(ix.merge(ix.from(a), ix.from(b))),
    pairs: (source, fn) => ix.from(source).pipe(ixOps.bufferCountOrTime(2, 1000)).forEach(fn),
  },
  'Node streams': {
    each: (source, fn, signal) => Readable.from(source).forEach(fn, { signal }),
  },
};

function ignore() {}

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
