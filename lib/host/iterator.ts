import { mistake } from '../model/checks.js';
import { claim } from './claim.js';
import type { Inlet, Owner } from './inlet.js';
import { guardPromises } from './promise.js';

export type AnyIterable = Partial<Iterable<unknown> & AsyncIterable<unknown>>;

export function isIterable(value: unknown): value is AnyIterable {
  const items = value as AnyIterable | null | undefined;
  return !!(items?.[Symbol.iterator] ?? items?.[Symbol.asyncIterator]);
}

/** Reads as `for await` does, but calls `return()` as soon as the run stops, even during a read. */
export function openIterator(items: AnyIterable, owner: Owner): Inlet {
  guardPromises(items);
  const openAsync = items[Symbol.asyncIterator];
  const iterator = (openAsync?.call(items) ??
    (items as Iterable<unknown>)[Symbol.iterator]()) as Iterator<unknown>;
  // Some iterables, such as a readline interface, hand out the same generator every time.
  if (iterator === items || (iterator.return && isIterable(iterator))) claim(iterator);
  return {
    isAsync: !!openAsync,
    // eslint-disable-next-line @typescript-eslint/unbound-method -- read once, as the language does
    next: iterator.next,
    receiver: iterator,
    async close(reading) {
      if (!iterator.return) return reading && owner.grace(reading);
      const closing = Promise.resolve(iterator.return());
      // A generator closes only after its read. That gets the grace period, and the closing all it needs.
      if (!reading || (await owner.grace(Promise.race([reading, closing])))) return closing;
      return void closing.catch((error: unknown) => owner.suppress(error));
    },
  };
}

/** Anything but an object would read as `undefined` without end. */
export const checkResult = (result: IteratorResult<unknown>): IteratorResult<unknown> => {
  if (typeof result === 'object' ? result !== null : typeof result === 'function') return result;
  throw mistake('next', "an iterator's result", result, 'an object');
};
