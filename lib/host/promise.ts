import { isThenable, noop } from '../model/awaitable.js';
import { err, ok, type Result } from '../model/result.js';
import type { Cancel } from '../model/sink.js';
import { List } from '../structures/list.js';

/** A list whose first items hold no promise is not searched further, which would double its cost. */
const SAMPLE_SIZE = 1000;

/** A real one, of any realm. To call `then` on another thenable may start its work. */
export function isPromise(value: unknown): value is Promise<unknown> {
  return isThenable(value) && Reflect.get(value, Symbol.toStringTag) === 'Promise';
}

/** Marks the promises in an array or a set as handled: they may reject before their turn, or get none. */
export function guardPromises(items: unknown, sampleSize = SAMPLE_SIZE): void {
  if (!Array.isArray(items) && !(items instanceof Set)) return;
  for (const item of items as Iterable<unknown>) {
    if (!sampleSize--) return;
    if (isPromise(item)) {
      item.then(noop, noop);
      sampleSize = Infinity;
    }
  }
}

type Listener = (result: Result<unknown>) => void;

/** How each promise has settled, and until then who waits for that. */
const watched = new WeakMap<object, Result<unknown> | List<Listener>>();

/** Calls `listener` when `promise` settles, or now if that is known. Unlike `then`, it can be undone. */
export function onSettled(promise: PromiseLike<unknown>, listener: Listener): Cancel {
  const known = watched.get(promise);
  if (known && 'ok' in known) {
    listener(known);
    return noop;
  }
  const listeners = known ?? new List();
  if (!known) {
    const settle: Listener = (result) => {
      watched.set(promise, result);
      while (listeners.size) listeners.shift()(result);
    };
    watched.set(promise, listeners);
    Promise.resolve(promise).then(
      (value) => settle(ok(value)),
      (error: unknown) => settle(err(error)),
    );
  }
  return listeners.add(listener);
}
