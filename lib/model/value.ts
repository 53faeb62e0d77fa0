import { chain, isObject } from './awaitable.js';
import type { Awaitable } from './types.js';

/**
 * A type with its own equality and copy. Primitives need neither.
 *
 * `distinct`, `latest`, `zipLatest` and `withLatest` keep a `clone()` of such a value, so its producer
 * may go on changing the original.
 */
export interface Value<T> {
  /** Whether `other` means the same as this value. */
  equals(other: T): boolean;
  /** A copy that later changes to this value leave alone. */
  clone(): T;
}

type MaybeValue<T> = Partial<Value<T>> | null | undefined;

/** @internal The value's own `equals`, else SameValueZero. */
export function isEqual<T>(a: T, b: T): boolean {
  const value = a as MaybeValue<T>;
  if (typeof value?.equals === 'function' && isObject(b)) return value.equals(b);
  return a === b || Object.is(a, b);
}

/** @internal A clone of a {@link Value}; anything else as it is. */
export function retain<T>(item: T): T {
  const value = item as MaybeValue<T>;
  return typeof value?.equals === 'function' && typeof value.clone === 'function'
    ? value.clone()
    : item;
}

/** @internal A predicate that passes the first of each stretch of values that are the same as that first. */
export function changes<T>(same: (a: T, b: T) => boolean): (value: T) => Awaitable<boolean> {
  let first: [T] | undefined;
  return (value) =>
    chain(!!first && same(first[0], value), (repeated) => {
      if (!repeated) first = [retain(value)];
      return !repeated;
    });
}
