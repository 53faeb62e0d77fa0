import { Cascade, err, ok, type Result } from '../../lib/index.js';
import { finish, sleep } from './time.js';

interface SpyOptions {
  /** The wait before each item, and before the end. */
  everyMs?: number;
  /** What follows the items: the end, a wait that heeds or ignores the signal, or an exception. */
  then?: 'end' | 'idle' | 'deaf' | { throws: unknown };
  onClose?: () => unknown;
  /** Whether `return()` works during a read, and does not wait behind it. */
  interruptible?: boolean;
}

/** A source of values and failures that records how it is treated. */
export function spyOnResults<T>(items: Iterable<Result<T>>, options: SpyOptions = {}) {
  const { everyMs = 0, then = 'end', onClose, interruptible } = options;
  const log = {
    opened: 0,
    reads: 0,
    returned: 0,
    released: 0,
    signals: [] as AbortSignal[],
    wake() {},
  };
  const source = Cascade.fromResults<T>(({ signal }) => {
    const iterator = items[Symbol.iterator]();
    log.opened++;
    log.signals.push(signal);
    const read = async (): Promise<IteratorResult<Result<T>>> => {
      log.reads++;
      if (everyMs) await sleep(everyMs, signal);
      const next = iterator.next();
      if (!next.done) return next;
      if (typeof then === 'object') throw then.throws;
      if (then === 'idle') await sleep(Infinity, signal);
      if (then !== 'deaf') return next;
      return new Promise((resolve) => (log.wake = () => resolve({ value: ok(-1 as T) })));
    };
    let reading: Promise<unknown> | undefined;
    let over = false;
    const next = async () => {
      let result;
      try {
        return (result = await read());
      } finally {
        reading = undefined;
        over = !result || !!result.done;
        if (over) log.released++;
      }
    };
    return {
      [Symbol.asyncIterator]: () => ({
        next: () => (reading = next()) as Promise<any>,
        async return() {
          log.returned++;
          // As a generator does.
          if (reading && !interruptible) await reading.catch(() => {});
          if (!over) await onClose?.();
          if (!over) log.released++;
          return { done: true as const, value: undefined };
        },
      }),
    };
  });
  return Object.assign(log, { source });
}

/** A source of values that records how it is treated. `released` counts its ends and closes. */
export function spy<T>(values: Iterable<T>, options?: SpyOptions) {
  const results = {
    *[Symbol.iterator]() {
      for (const value of values) yield ok(value);
    },
  };
  return spyOnResults(results, options);
}

export const ENDLESS = {
  *[Symbol.iterator]() {
    for (let n = 0; ; n++) yield n;
  },
};

/** Gives each item at its virtual time, and ends at `endMs`. An `Error` is a failure. */
export function timeline<T>(events: Record<number, T | Error>, endMs = 0) {
  return Cascade.fromResults<T>(async function* ({ signal }) {
    const origin = Date.now();
    const until = (ms) => origin + ms > Date.now() && sleep(origin + ms - Date.now(), signal);
    for (const [ms, item] of Object.entries(events)) {
      await until(Number(ms));
      yield item instanceof Error ? err(item) : ok(item);
    }
    await until(endMs);
  });
}

/** Runs to the end, and gives `[time, item]` for each item. The consumer takes `busyMs` for each. */
export async function record(cascade: Cascade<unknown>, busyMs = 0) {
  const origin = Date.now();
  const seen: [number, unknown][] = [];
  await finish(
    cascade.results().forEach((result) => {
      seen.push([Date.now() - origin, result.ok ? result.value : result.error]);
      return busyMs && sleep(busyMs);
    }),
  );
  return seen;
}

/** Values, with each `Error` among them as a failure. */
export function mixed<T>(...items: (T | Error)[]) {
  return Cascade.fromResults<T>(
    items.map((item) => (item instanceof Error ? err(item) : ok(item))),
  );
}

/** The values of a run, with the error of each failure in its place. */
export function outcomes(cascade: Cascade<unknown>) {
  return cascade
    .results()
    .map((result) => (result.ok ? result.value : result.error))
    .collect();
}

/** Matches an error by its name, whichever realm made it. */
export const named = (name: string, fields?: object) =>
  expect.objectContaining({ name, ...fields });
