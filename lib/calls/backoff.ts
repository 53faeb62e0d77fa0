import type { Scope } from '../lifetime/scope.js';
import { checkAtLeast, checkCount, checkType, verdict } from '../model/checks.js';
import type { Wait } from '../model/sink.js';
import type { Retry } from '../model/types.js';

/** A checked retry policy. `attempt` is the number of the attempt that failed, from 1. */
export interface Backoff {
  readonly retries: number;
  allows(error: unknown, attempt: number): boolean;
  /** Over when the next attempt is due, or as soon as `scope` closes. */
  pause(scope: Scope, attempt: number): Wait;
}

export function backoff(method: string, policy: Retry): Backoff {
  const settings = typeof policy === 'number' ? { retries: policy } : policy;
  checkType(method, 'retry', settings, 'object');
  const { retries, delayMs = 100, factor = 2, maxDelayMs = 30_000, jitter = true, when } = settings;
  checkCount(method, 'retries', retries, 0);
  checkAtLeast(method, 'delayMs', delayMs);
  checkAtLeast(method, 'factor', factor, 1);
  checkAtLeast(method, 'maxDelayMs', maxDelayMs);
  checkType(method, 'jitter', jitter, 'boolean');
  if (when !== undefined) checkType(method, 'when', when);
  return {
    retries,
    allows: (error, attempt) =>
      attempt <= retries && (!when || verdict(method, 'when', when(error, attempt))),
    pause(scope, attempt) {
      const ms = delayMs && Math.min(delayMs * factor ** (attempt - 1), maxDelayMs);
      return ms ? scope.sleep(jitter ? ms * (1 - Math.random() / 2) : ms) : scope.run.pacer.pace();
    },
  };
}
