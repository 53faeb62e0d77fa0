import { SourceConsumedError } from '../model/errors.js';

const CLAIMED = Symbol.for('cascade-streams.claimed');

/** Shared by all copies of the package, so that none takes a used source for an empty one. */
const claimed = (Reflect.get(globalThis, CLAIMED) ?? new WeakSet()) as WeakSet<object>;
Reflect.set(globalThis, CLAIMED, claimed);

export function isClaimed(source: object): boolean {
  return claimed.has(source);
}

/** Takes a source that can be read only once, or throws if a run has taken it before. */
export function claim(source: object): void {
  if (claimed.has(source)) {
    throw new SourceConsumedError(
      'This source can be read only once. To run it again, pass a function that makes it.',
    );
  }
  claimed.add(source);
}
