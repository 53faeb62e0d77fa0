import { eachStage, type Keeps } from '../calls/each.js';
import { planCalls } from '../calls/plan.js';
import { FilterStep, folding, MapStep, type Reducer } from '../flow/steps.js';
import type { Node } from '../graph/node.js';
import { step } from '../graph/start.js';
import { chain } from '../model/awaitable.js';
import { checkType, unwrap } from '../model/checks.js';
import type { Result } from '../model/result.js';
import type { Sink } from '../model/sink.js';
import type { Awaitable, Callback, CallOptions } from '../model/types.js';
import { changes, isEqual } from '../model/value.js';

/**
 * A stage that calls a function for each value, as `options` say.
 *
 * @param fn What is called, if that is not the function as it was `given`.
 */
function calling<T, U>(
  operator: string,
  input: Node<T>,
  keeps: Keeps,
  given: Callback<T, unknown>,
  options: CallOptions<T> | undefined,
  fn = given,
): Node<U> {
  // Saves the plan, which a short run would notice.
  if (options === undefined) {
    const Step = keeps === 'values' ? FilterStep : MapStep<T, unknown>;
    return step(
      operator,
      [given],
      input,
      (sink: Sink<unknown>, scope, label) => new Step(fn, sink, scope, label),
    );
  }
  return eachStage(input, given, planCalls(operator, options), keeps, fn, options);
}

export function map<T, U>(
  input: Node<T>,
  fn: Callback<T, U>,
  options?: CallOptions<T>,
): Node<Awaited<U>> {
  checkType('map', 'fn', fn);
  return calling('map', input, 'results', fn, options);
}

export function mapErr<T, U>(
  input: Node<T>,
  fn: Callback<T, Awaitable<Result<U>>>,
  options?: CallOptions<T>,
): Node<U> {
  checkType('mapErr', 'fn', fn);
  return calling('mapErr', input, 'results', fn, options, (value, index, context) =>
    chain(fn(value, index, context), (result) => unwrap('mapErr', result)),
  );
}

export function filter<T>(
  input: Node<T>,
  keep: Callback<T, unknown>,
  options?: CallOptions<T>,
): Node<T> {
  checkType('filter', 'keep', keep);
  return calling('filter', input, 'values', keep, options);
}

export function tap<T>(
  input: Node<T>,
  fn: Callback<T, unknown>,
  options?: CallOptions<T>,
): Node<T> {
  checkType('tap', 'fn', fn);
  return calling('tap', input, 'values', fn, options, (value, index, context) =>
    chain(fn(value, index, context), () => true),
  );
}

export function scan<T, S>(input: Node<T>, fn: Reducer<S, T>, rest: [initial?: S]): Node<S> {
  checkType('scan', 'fn', fn);
  return step('scan', [fn], input, (sink, scope, label) =>
    folding(fn, rest, true, sink, scope, label),
  );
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
