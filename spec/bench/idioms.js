// Each library's own way to do the jobs that behaviour.js asks about.
import { Readable } from 'node:stream';
import * as ix from 'ix/asynciterable';
import * as ixOps from 'ix/asynciterable/operators';
import pLimit from 'p-limit';
import pMap from 'p-map';
import PQueue from 'p-queue';
import pRetry from 'p-retry';
import * as rx from 'rxjs';
import { Cascade, expand, Limiter } from '../../dist/esm/index.js';

/** `each` resolves or rejects when it has stopped. A job with no operator for it is left out. */
export const LIBRARIES = {
  Cascade: {
    each: (source, fn, signal) => Cascade.from(source).forEach(fn, signal),
    firstOfMerge: (a, b) => Cascade.from(a).merge(b).first(),
    pairs: (source, fn) => Cascade.from(source).batch(1000, 2).forEach(fn),
    byKey: (source, key, fn, concurrency) => Cascade.from(source).forEach(fn, { key, concurrency }),
    withinRate: (source, fn, calls, perMs) =>
      Cascade.from(source).forEach(fn, {
        concurrency: 8,
        limiter: new Limiter({ rate: { calls, perMs } }),
        retry: { retries: 1, delayMs: 1 },
      }),
    walk: (root, childrenOf, concurrency) =>
      expand([root], async (value) => ({ value, next: await childrenOf(value) }), {
        concurrency,
      }).drain(),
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
    // A limit on `mergeMap` would lose the values of the groups that wait, so keys share lanes.
    byKey: (source, key, fn, concurrency) =>
      rx.lastValueFrom(
        rx.from(source).pipe(
          rx.groupBy((n) => key(n) % concurrency),
          rx.mergeMap((lane) => lane.pipe(rx.concatMap(fn))),
        ),
      ),
    walk: (root, childrenOf, concurrency) =>
      rx.lastValueFrom(
        rx.of(root).pipe(rx.expand((n) => rx.from(childrenOf(n)).pipe(rx.mergeAll()), concurrency)),
      ),
  },
  IxJS: {
    each: (source, fn, signal) => ix.from(source).forEach(fn, undefined, signal),
    firstOfMerge: (a, b) => ix.first(ix.merge(ix.from(a), ix.from(b))),
    pairs: (source, fn) => ix.from(source).pipe(ixOps.bufferCountOrTime(2, 1000)).forEach(fn),
    byKey: (source, key, fn, concurrency) =>
      ix
        .from(source)
        .pipe(
          ixOps.groupBy(key),
          ixOps.flatMap((group) => group.pipe(ixOps.map(fn)), concurrency),
        )
        .forEach(ignore),
    walk: (root, childrenOf) =>
      ix
        .of(root)
        .pipe(ixOps.expand(async (n) => ix.from(await childrenOf(n))))
        .forEach(ignore),
  },
  'Node streams': {
    each: (source, fn, signal) => Readable.from(source).forEach(fn, { signal }),
  },
  'p-* helpers': {
    each: (source, fn, signal) => pMap(source, fn, { concurrency: 1, signal }),
    // One limit for each key, one for all calls, and p-map to bound what has been read.
    byKey(source, key, fn, concurrency) {
      const all = pLimit(concurrency);
      const limits = {};
      const inTurn = (n) => (limits[key(n)] ??= pLimit(1))(() => all(fn, n));
      return pMap(source, inTurn, { concurrency: 2 * concurrency });
    },
    withinRate(source, fn, intervalCap, interval) {
      const queue = new PQueue({ intervalCap, interval, strict: true });
      const call = (n) => pRetry(() => queue.add(() => fn(n)), { retries: 1, minTimeout: 1 });
      return pMap(source, call, { concurrency: 8 });
    },
    walk(root, childrenOf, concurrency) {
      const queue = new PQueue({ concurrency });
      const add = (n) => void queue.add(async () => (await childrenOf(n)).forEach(add));
      add(root);
      return queue.onIdle();
    },
  },
};

export function ignore() {}
