/**
 * `size` is the number of input items in one pass. `target` is the least that each named peer's
 * time, divided by Cascade's, should be.
 */
export const WORKLOADS = {
  array: { title: 'array', size: 300_000, target: { rxjs: 2.5 } },
  generator: { title: 'generator', size: 100_000, target: { rxjs: 1, loop: 1 / 1.15 } },
  forAwait: { title: 'for await', size: 100_000, target: { 'iter-ops': 1 } },
  batch: { title: 'batch', size: 300_000, target: { rxjs: 1.5 } },
  concurrent: { title: 'concurrent map', size: 50_000, target: { rxjs: 1.5, 'p-map': 1.5 } },
  merge: { title: 'merge', size: 100_000, target: { rxjs: 1 } },
  flatMap: { title: 'flatMap', size: 100_000, target: { rxjs: 4, effect: 4 } },
  pipe: { title: 'pipe', size: 100_000, target: { 'node-streams': 1.5 } },
  fanOut: { title: 'fan-out', size: 100_000, target: { rxjs: 1 } },
  short: { title: 'short', size: 100_000, target: { rxjs: 1.5 } },
  mixed: { title: 'realistic mix', size: 300_000, target: { rxjs: 1 } },
  fanOutArray: { title: 'fan-out of an array', size: 300_000, target: {} },
};

export const CONTENDERS = [
  'cascade',
  'loop',
  'rxjs',
  'effect',
  'iter-ops',
  'ix',
  'streaming-iterables',
  'p-map',
  'node-streams',
];
