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
  const attempt = async (value: T, index: number): Promise<R> => {
    const scope = parent.child();
    const call = new Call(scope);
    try {
      return await new Promise<R>((resolve, reject) => {
        scope.timer(timeoutMs, () => {
          const error = new TimeoutError(`${label}: the call took longer than ${timeoutMs} ms`);
          reject(error);
          scope.close(error);
        });
        Promise.resolve(fn(value, index, call)).then(resolve, reject);
      });
    } finally {
      call.finish();
      scope.end();
    }
  };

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
