import { isThenable, noop } from '../model/awaitable.js';

/** A list whose first items hold no promise is not searched further, which would double its cost. */
const SAMPLE_SIZE = 1000;

/** Marks the promises in an array or a set as handled: they may reject before their turn, or get none. */
export function guardPromises(items: unknown, sampleSize = SAMPLE_SIZE): void {
  if (!Array.isArray(items) && !(items instanceof Set)) return;
  for (const item of items as Iterable<unknown>) {
    if (!sampleSize--) return;
    // Only real promises, of any realm: calling `then` on a lazy thenable would start its work.
    if (isThenable(item) && Reflect.get(item, Symbol.toStringTag) === 'Promise') {
      item.then(noop, noop);
      sampleSize = Infinity;
    }
  }
}
