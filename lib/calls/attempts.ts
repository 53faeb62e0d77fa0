import { startDeadline } from '../host/clock.js';
import { isEcho } from '../host/signal.js';
import { Call } from '../lifetime/call.js';
import type { Scope } from '../lifetime/scope.js';
import { isThenable } from '../model/awaitable.js';
import { TimeoutError } from '../model/errors.js';
import type { Awaitable, Callback } from '../model/types.js';
import type { Backoff } from './backoff.js';

/** Wraps `fn` so that each call is a series of attempts, each with its own signal and time limit. */
export function withAttempts<T, R>(
  fn: Callback<T, Awaitable<R>>,
  retry: Backoff | undefined,
  timeoutMs: number,
  parent: Scope,
  label: string,
): Callback<T, Promise<R>> {
  const attempt = (value: T, index: number, whole: Call): Promise<R> =>
    new Promise((resolve, reject) => {
      const call = new Call(parent);
      let expiry: Error | undefined;
      const expire = (): void => {
        reject((expiry = new TimeoutError(`${label}: the call took longer than ${timeoutMs} ms`)));
        call.expire(expiry);
      };
      const cancel = parent.timer(timeoutMs, expire, startDeadline);
      const fail = (error: unknown): void => {
        cancel();
        call.finish();
        if (expiry && !isEcho(error, expiry)) parent.suppress(error);
        reject(error);
      };
      const succeed = (result: R): void => {
        cancel();
        if (!expiry) whole.adopt(call);
        resolve(result);
      };
      try {
        const result = fn(value, index, call);
        if (isThenable(result)) return void Promise.resolve(result).then(succeed, fail);
        call.finish();
        succeed(result);
      } catch (error) {
        fail(error);
      }
    });

  return async (value, index, context) => {
    for (let count = 1; ; count++) {
      try {
        return await attempt(value, index, context as Call);
      } catch (error) {
        if (parent.closed || !retry?.allows(error, count)) throw error;
        await retry.pause(parent, count);
        if (parent.closed) throw error;
      }
    }
  };
}
