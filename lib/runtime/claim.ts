import { SourceConsumedError } from '../model/errors.js';

const claimed = new WeakSet();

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
