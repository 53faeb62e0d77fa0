import { probeOf } from '../graph/probe.js';
import { startDeadline } from '../host/clock.js';
import { isEcho } from '../host/signal.js';
import { Call } from '../lifetime/call.js';
import type { Scope } from '../lifetime/scope.js';
import { isThenable, noop } from '../model/awaitable.js';
import { TimeoutError } from '../model/errors.js';
import type { Awaitable, Callback } from '../model/types.js';
import { pauseFor } from './backoff.js';
import type { Plan } from './plan.js';

/**
 * Wraps `fn` so that each call is a series of attempts, each with its own permit, signal and time
 * limit.
 *
 * @param lasting Whether the signal of the attempt that succeeds lasts as long as the whole call's.
 * @param discard Gets the result of an attempt that had timed out.
 */
export function withAttempts<T, R>(
  fn: Callback<T, Awaitable<R>>,
  { retry, timeoutMs, priceOf }: Plan<T>,
  scope: Scope,
  label: string,
  lasting = true,
  discard?: (late: R) => unknown,
): Callback<T, Awaitable<R>> {
  if (!retry && !priceOf && timeoutMs === Infinity) return fn;

  return (value, index, context) => {
    const [limiter, cost = 0] = priceOf?.(value) ?? [];
    let count = 0;
    /** Set when an attempt has failed and another is to follow. */
    let delayMs: number | undefined;

    /** Decides while the permit is still held, so that a pause comes before the next grant. */
    const judge = (error: unknown): unknown => {
      try {
        if (!scope.closed) delayMs = retry?.delay(error, ++count, limiter);
        return error;
      } catch (thrown) {
        scope.suppress(error);
        return thrown;
      }
    };
    const attempt = (): Promise<R> => {
      const call = new Call(scope);
      let expiry: Error | undefined;
      let giveUp: (error: unknown) => void;
      const expire = (): void => {
        expiry = new TimeoutError(`${label}: the call took longer than ${timeoutMs} ms`);
        giveUp(judge(expiry));
        call.expire(expiry);
      };
      const cancel = timeoutMs < Infinity ? scope.timer(timeoutMs, expire, startDeadline) : noop;
      const succeed = (result: R): R => {
        cancel();
        if (lasting && !expiry) (context as Call).adopt(call);
        else call.finish();
        if (expiry) discard?.(result);
        return result;
      };
      const fail = (error: unknown): void => {
        cancel();
        call.finish();
        if (!expiry) giveUp(judge(error));
        else if (!isEcho(error, expiry)) scope.suppress(error);
      };
      let settle: (resolve: (result: R) => void) => unknown;
      try {
        const result = fn(value, index, call);
        if (!isThenable(result)) return Promise.resolve(succeed(result));
        settle = (resolve) => Promise.resolve(result).then((done) => resolve(succeed(done)), fail);
      } catch (error) {
        settle = () => fail(error);
      }
      return new Promise((resolve, reject) => {
        giveUp = reject;
        settle(resolve);
      });
    };

    const next = (): Promise<R> =>
      limiter ? limiter.permit(cost, scope, attempt, probeOf(scope)) : attempt();
    const again = async (error: unknown): Promise<R> => {
      while (delayMs !== undefined) {
        await pauseFor(scope, delayMs);
        delayMs = undefined;
        try {
          if (!scope.closed) return await next();
        } catch (thrown) {
          error = thrown;
        }
      }
      throw error;
    };
    return retry ? next().catch(again) : next();
  };
}
