import { isThenable } from '../model/awaitable.js';
import { TimeoutError } from '../model/errors.js';
import type { Awaitable, Callback } from '../model/types.js';
import { Call } from '../runtime/call.js';
import type { Scope } from '../runtime/scope.js';
import type { Backoff } from './backoff.js';

/** Wraps `fn` so that each call is a series of attempts, each with its own signal and time limit. */
export function withAttempts<T, R>(
  fn: Callback<T, Awaitable<R>>,
  retry: Backoff | undefined,
  timeoutMs: number,
  parent: Scope,
  label: string,
): Callback<T, Promise<R>> {
  const attempt = (value: T, index: number): Promise<R> =>
    new Promise((resolve, reject) => {
      const scope = parent.child();
      const call = new Call(scope);
      const ending =
        <V>(settle: (outcome: V) => void) =>
        (outcome: V): void => {
          call.finish();
          scope.end();
          settle(outcome);
        };
      scope.timer(timeoutMs, () => {
        const error = new TimeoutError(`${label}: the call took longer than ${timeoutMs} ms`);
        reject(error);
        scope.close(error);
      });
      try {
        const result = fn(value, index, call);
        if (isThenable(result)) Promise.resolve(result).then(ending(resolve), ending(reject));
        else ending(resolve)(result);
      } catch (error) {
        ending(reject)(error);
      }
    });

  return async (value, index) => {
    for (let count = 1; ; count++) {
      try {
        return await attempt(value, index);
      } catch (error) {
        if (parent.closed || !retry?.allows(error, count)) throw error;
        await retry.pause(parent, count);
        if (parent.closed) throw error;
      }
    }
  };
}
