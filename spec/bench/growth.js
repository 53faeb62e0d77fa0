// How time and memory change at ten times the scale, what a monitor costs, and the longest stall.
// Usage: node growth.js [--tiny]
import { Cascade, FanOut, merge, Monitor, range } from '../../dist/node/index.js';
import { answer, inChild } from './child.js';
import { CROWDS } from './crowds.js';
import { add, double, doubleLater, generate, increment, keep } from './inputs.js';
import { race } from './race.js';
import { heading, row } from './table.js';
import { lowerQuartile, median, timePasses } from './timing.js';
import { JOBS } from './workloads.js';

const times = (count, make) => Array.from({ length: count }, make);
const chain = (source) => source.map(double).filter(keep).map(increment);

/** Each delivers `size` items to `look`, or `size` times `scale` where the items are what grows. */
const SCALED = {
  items: [
    1,
    (scale, size, look) =>
      Cascade.from(generate(scale * size))
        .batch(50, 100)
        .flatten()
        .forEach(look),
  ],
  'merged inputs': [
    10,
    (scale, size, look) => merge(...times(scale, () => generate(size / scale))).forEach(look),
  ],
  subscribers: [
    10,
    (scale, size, look) => {
      const shared = new FanOut(generate(size / scale));
      return Promise.all(times(scale, () => shared.forEach(look)));
    },
  ],
  concurrency: [
    16,
    (concurrency, size, look) => range(size).map(doubleLater, { concurrency }).forEach(look),
  ],
};

const spin = (ms) => () => {
  for (const end = performance.now() + ms; performance.now() < end;);
};

const ENDLESS = {
  'empty callbacks': () => range(Infinity).map(double),
  'callbacks of 1 ms': () => range(Infinity).tap(spin(1)),
  'an async generator': () => Cascade.from(generate(Infinity)),
  'a merge of four, batched': () => merge(...times(4, () => range(Infinity))).batch(50, 100),
};

const MEASURES = {
  async scaled(size, name, scale) {
    const run = (look) => SCALED[name][1](Number(scale), size, look);
    let delivered = 0;
    const count = async () => {
      delivered = 0;
      await run(() => void delivered++);
      return delivered;
    };
    const { ns, answers } = await timePasses(count, size / 400);
    if (answers.join() !== `${name === 'items' ? size * scale : size}`)
      throw new Error(`${name}: ${answers}`);

    const live = () => (globalThis.gc?.(), process.memoryUsage().heapUsed);
    let seen = 0;
    let held = 0;
    await run(() => ++seen === delivered / 2 && (held = live()));
    return { ns: ns / delivered, kB: (held - live()) / 1000 };
  },

  async crowded(size, name, crowd) {
    const { ns, answers } = await timePasses(() => CROWDS[name](Number(crowd), size), size / 400);
    return ns / answers[0];
  },

  async monitored(size, mode) {
    const monitor = mode === 'on' ? new Monitor() : undefined;
    const { ns } = await timePasses(
      () => chain(range(size)).reduce(add, 0, { monitor }),
      size / 400,
    );
    return ns / size;
  },

  async stall(size, name) {
    let last = performance.now();
    let longest = 0;
    const ticker = setInterval(() => {
      longest = Math.max(longest, performance.now() - last);
      last = performance.now();
    }, 1);
    await ENDLESS[name]()
      .takeUntil(AbortSignal.timeout(size / 100))
      .drain();
    clearInterval(ticker);
    // Also right for a run that never let the timer fire.
    longest = Math.max(longest, performance.now() - last);
    return longest;
  },
};

async function report(size, rounds) {
  /** Measures each of `variants` in turn, `rounds` times over. */
  const alternate = (measure, ...variants) => {
    const all = times(rounds, () =>
      variants.map((args) => inChild(import.meta.url, [measure, size, ...args])),
    );
    return variants.map((_, index) => all.map((round) => round[index]));
  };

  heading([
    'Ten times the',
    'From',
    'ns an item',
    'At ten times',
    'Ratio',
    'Live kB',
    'At ten times',
  ]);
  for (const [name, [scale]] of Object.entries(SCALED)) {
    const samples = alternate('scaled', [name, scale], [name, scale * 10]);
    const [small, large] = samples.map((list) => lowerQuartile(list.map(({ ns }) => ns)));
    const memory = samples.map((list) => median(list.map(({ kB }) => kB)).toFixed(0));
    const from = (name === 'items' ? size : scale).toLocaleString('en-US');
    row([name, from, small.toFixed(0), large.toFixed(0), (large / small).toFixed(2), ...memory]);
  }

  heading(['Job', 'ns an item', 'At ten times', 'Ratio']);
  for (const [job, { title }] of Object.entries(JOBS)) {
    const entries = [size / 4, size * 2.5].map((items) => ['cascade', job, items]);
    const [small, large] = await race(entries, rounds * 3, size / 4000);
    row([title, small.nsPerItem.toFixed(0), large.nsPerItem.toFixed(0), large.ratio.toFixed(2)]);
  }

  const crowds = [size / 200, size / 20, size / 2];
  heading(['ns an item, with so many', ...crowds.map((crowd) => crowd.toLocaleString('en-US'))]);
  for (const name of Object.keys(CROWDS)) {
    const samples = alternate('crowded', ...crowds.map((crowd) => [name, crowd]));
    row([name, ...samples.map((list) => lowerQuartile(list).toFixed(0))]);
  }

  heading(['The chain and reduce', 'ns an item']);
  const [off, on] = alternate('monitored', ['off'], ['on']).map(lowerQuartile);
  row(['with no monitor', off.toFixed(0)]);
  row(['with a monitor', on.toFixed(0)]);

  heading(['Beside an endless run of', 'Longest wait of a timer, ms']);
  for (const name of Object.keys(ENDLESS))
    row([name, Math.max(...alternate('stall', [name])[0]).toFixed(1)]);
}

const [mode, size, ...args] = process.argv.slice(2);
if (mode in MEASURES) answer(await MEASURES[mode](Number(size), ...args));
else if (mode === '--tiny') await report(2000, 1);
else await report(200_000, 3);
