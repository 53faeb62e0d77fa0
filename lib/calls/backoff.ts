import type { Scope } from '../lifetime/scope.js';
import {
  checkAmount,
  checkAtLeast,
  checkCount,
  checkOptional,
  checkType,
  synchronous,
} from '../model/checks.js';
import type { CallLimiter, Retry } from '../model/types.js';
import type { Wait } from '../model/wait.js';

/** A checked retry policy. */
export interface Backoff {
  readonly retries: number;
  /**
   * The wait before the next attempt, or nothing if there is to be none.
   *
   * @param attempt The number of the attempt that failed, from 1.
   * @param limiter Is paused for a wait that the other side has asked for.
   */
  delay(error: unknown, attempt: number, limiter?: CallLimiter): number | undefined;
}

export function backoff(method: string, policy: Retry): Backoff {
  const settings = typeof policy === 'number' ? { retries: policy } : policy;
  checkType(method, 'retry', settings, 'object');
  const { retries, delayMs = 100, factor = 2, maxDelayMs = 30_000, jitter = true } = settings;
  const { when, afterMs } = settings;
  checkCount(method, 'retries', retries, 0);
  checkAtLeast(method, 'delayMs', delayMs);
  checkAtLeast(method, 'factor', factor, 1);
  checkAtLeast(method, 'maxDelayMs', maxDelayMs);
  checkType(method, 'jitter', jitter, 'boolean');
  checkOptional(method, 'when', when);
  checkOptional(method, 'afterMs', afterMs);
  return {
    retries,
    delay(error, attempt, limiter) {
      const isLast = attempt > retries;
      // After the last attempt, the wait that was asked for still holds for other calls.
      if (isLast && !(limiter && afterMs)) return undefined;
      if (when && !synchronous(method, 'when', when(error, attempt))) return undefined;
      const asked = afterMs?.(error, attempt);
      if (asked !== undefined) {
        checkAmount(method, 'afterMs', asked);
        limiter?.pause(asked);
      }
      if (isLast) return undefined;
      const ms = delayMs && Math.min(delayMs * factor ** (attempt - 1), maxDelayMs);
      return asked ?? (jitter ? ms * (1 - Math.random() / 2) : ms);
    },
  };
}

/** Over when the next attempt is due, or as soon as `scope` closes. */
export function pauseFor(scope: Scope, ms: number): Wait {
  return ms ? scope.sleep(ms) : scope.run.pacer.pace();
}
