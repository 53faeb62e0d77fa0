import { type Body, type Node, owning, stage } from '../graph/node.js';
import type { Probe } from '../graph/probe.js';
import { checkSignal } from '../host/signal.js';
import type { Scope } from '../lifetime/scope.js';
import { isObject } from '../model/awaitable.js';
import {
  checkAmount,
  checkAtLeast,
  checkCount,
  checkOptional,
  checkType,
  mistake,
  synchronous,
} from '../model/checks.js';
import type { CallLimiter, CallOptions } from '../model/types.js';
import { type Backoff, backoff } from './backoff.js';

/** The part of a `Limiter` that a stage calls. */
export interface Permits extends CallLimiter {
  /** Calls `attempt` once it has a permit, which goes back when the attempt has settled. */
  permit<R>(cost: number, scope: Scope, attempt: () => Promise<R>, probe?: Probe): Promise<R>;
}

/** The options of a stage that calls a function, checked and with their defaults. */
export interface Plan<T> {
  readonly method: string;
  readonly concurrency: number;
  readonly readAhead: number;
  readonly ordered: boolean;
  readonly key: ((value: T) => unknown) | undefined;
  readonly concurrencyPerKey: number;
  readonly retry: Backoff | undefined;
  readonly timeoutMs: number;
  /** The Limiter and the cost of the attempts at a value. */
  readonly priceOf: ((value: T) => [limiter: Permits, cost: number]) | undefined;
}

function checkLimiter(method: string, value: unknown): Permits {
  if (isObject(value) && 'permit' in value) return value as unknown as Permits;
  throw mistake(method, 'limiter', value, 'a Limiter');
}

export function planCalls<T>(
  method: string,
  options: CallOptions<T>,
  orderedByDefault = true,
): Plan<T> {
  checkType(method, 'options', options, 'object');
  const {
    concurrency = 1,
    readAhead = concurrency > 1 ? 2 * concurrency : 1,
    ordered = orderedByDefault,
    key,
    concurrencyPerKey = 1,
    retry,
    timeoutMs = Infinity,
    limiter,
    cost,
  } = options;
  checkCount(method, 'concurrency', concurrency);
  checkCount(method, 'readAhead', readAhead, concurrency);
  checkType(method, 'ordered', ordered, 'boolean');
  checkOptional(method, 'key', key);
  checkCount(method, 'concurrencyPerKey', concurrencyPerKey);
  checkAtLeast(method, 'timeoutMs', timeoutMs);
  checkOptional(method, 'cost', cost);
  checkSignal(method, options.signal);
  if (limiter !== undefined && typeof limiter !== 'function') checkLimiter(method, limiter);
  return {
    method,
    concurrency,
    readAhead,
    ordered,
    key: key && ((value) => synchronous(method, 'key', key(value))),
    concurrencyPerKey,
    retry: retry === undefined ? retry : backoff(method, retry),
    timeoutMs,
    priceOf:
      limiter &&
      ((value) => [
        checkLimiter(
          method,
          typeof limiter === 'function' ? synchronous(method, 'limiter', limiter(value)) : limiter,
        ),
        checkAmount(method, 'cost', cost ? cost(value) : 1),
      ]),
  };
}

/** The node of a stage that calls `fn` as `plan` says. `options` are what the plan was made from. */
export function callStage<T, U>(
  plan: Plan<T>,
  fn: unknown,
  options: CallOptions<T>,
  input: Node,
  body: Body<U>,
): Node<U> {
  const { method, concurrency, retry, priceOf } = plan;
  const { signal } = options;
  const args = [fn, { ...options, retry: retry?.retries }];
  const node = stage(method, args, [input], body, { concurrency, limited: !!priceOf });
  return signal ? owning(node, (scope) => scope.abortOn(signal)) : node;
}
