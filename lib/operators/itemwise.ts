import { withAttempts } from '../calls/attempts.js';
import { backoff } from '../calls/backoff.js';
import { type Job, Pool } from '../calls/pool.js';
import { junction } from '../flow/feed.js';
import { FilterStep, FoldStep, MapStep, type Reducer } from '../flow/steps.js';
import { type Node, stage } from '../graph/node.js';
import { start, step, whenOver } from '../graph/start.js';
import { chain } from '../model/awaitable.js';
import { checkAtLeast, checkCount, checkType, unwrap } from '../model/checks.js';
import type { Result } from '../model/result.js';
import { relay, type Sink } from '../model/sink.js';
import type { Awaitable, Callback, CallOptions } from '../model/types.js';
import { isEqual, retain } from '../model/value.js';

/**
 * A stage that calls a function for each value, as `options` say.
 *
 * @param kind Hands on the results (`MapStep`), or the values whose result is truthy (`FilterStep`).
 * @param fn What is called, if that is not the function as it was `given`.
 */
function calling<T, U>(
  operator: string,
  input: Node<T>,
  kind: typeof MapStep | typeof FilterStep,
  given: Callback<T, unknown>,
  options: CallOptions | undefined,
  fn = given,
): Node<U> {
  const Step = kind as typeof MapStep<T, unknown>;
  // Saves the checks below, which a short run would notice.
  if (options === undefined) {
    return step(
      operator,
      [given],
      input,
      (sink: Sink<U>, scope, label) => new Step(fn, sink, scope, label),
    );
  }
  checkType(operator, 'options', options, 'object');
  const { concurrency = 1, ordered = true, retry, timeoutMs = Infinity } = options;
  checkCount(operator, 'concurrency', concurrency);
  checkType(operator, 'ordered', ordered, 'boolean');
  checkAtLeast(operator, 'timeoutMs', timeoutMs);
  const policy = retry === undefined ? retry : backoff(operator, retry);
  const args = [given, { ...options, retry: policy?.retries }];

  return stage<U>(
    operator,
    args,
    [input],
    (sink, parent, label) => {
      const call =
        policy || timeoutMs < Infinity ? withAttempts(fn, policy, timeoutMs, parent, label) : fn;
      if (concurrency === 1) return start(input, new Step(call, sink, parent, label), parent);
      const deliver = relay<Job<T, unknown>>(sink, ({ value, result }) => {
        if (kind === MapStep) return sink.push(result as U);
        return result ? sink.push(value as unknown as U) : undefined;
      });
      return junction(deliver, parent, (scope) => {
        const pool = new Pool(call, concurrency, ordered, kind === MapStep, scope, label);
        whenOver(start(input, pool, scope), scope, () => pool.end());
        return pool;
      });
    },
    { concurrency },
  );
}

export function map<T, U>(
  input: Node<T>,
  fn: Callback<T, U>,
  options?: CallOptions,
): Node<Awaited<U>> {
  checkType('map', 'fn', fn);
  return calling('map', input, MapStep, fn, options);
}

export function mapErr<T, U>(
  input: Node<T>,
  fn: Callback<T, Awaitable<Result<U>>>,
  options?: CallOptions,
): Node<U> {
  checkType('mapErr', 'fn', fn);
  return calling('mapErr', input, MapStep, fn, options, (value, index, context) =>
    chain(fn(value, index, context), (result) => unwrap('mapErr', result)),
  );
}

export function filter<T>(
  input: Node<T>,
  keep: Callback<T, unknown>,
  options?: CallOptions,
): Node<T> {
  checkType('filter', 'keep', keep);
  return calling('filter', input, FilterStep, keep, options);
}

export function tap<T>(input: Node<T>, fn: Callback<T, unknown>, options?: CallOptions): Node<T> {
  checkType('tap', 'fn', fn);
  return calling('tap', input, FilterStep, fn, options, (value, index, context) =>
    chain(fn(value, index, context), () => true),
  );
}

export function scan<T, S>(input: Node<T>, fn: Reducer<S, T>, initial: S): Node<S> {
  checkType('scan', 'fn', fn);
  return step(
    'scan',
    [fn],
    input,
    (sink, scope, label) => new FoldStep(fn, initial, true, sink, scope, label),
  );
}

/** A predicate that passes the first of each stretch of values that are the same as that first. */
export function changes<T>(same: (a: T, b: T) => boolean): (value: T) => Awaitable<boolean> {
  let first: [T] | undefined;
  return (value) =>
    chain(!!first && same(first[0], value), (repeated) => {
      if (!repeated) first = [retain(value)];
      return !repeated;
    });
}

export function distinct<T>(input: Node<T>, equals: (a: T, b: T) => boolean = isEqual): Node<T> {
  checkType('distinct', 'equals', equals);
  return step(
    'distinct',
    [],
    input,
    (sink, scope, label) => new FilterStep(changes(equals), sink, scope, label),
  );
}
