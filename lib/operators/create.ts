import { guardPromises } from '../host/promise.js';
import { holdStream, isItems, isStream, notASource } from '../host/readable.js';
import { isObject } from '../model/awaitable.js';
import { mistake } from '../model/checks.js';
import type { Result } from '../model/result.js';
import { lastFailure } from '../model/sink.js';
import { Driver } from '../runtime/driver.js';
import { type Node, nodeIn, stage, step } from '../runtime/node.js';
import type { Scope } from '../runtime/scope.js';
import { openSource } from '../runtime/source.js';
import { MapStep } from '../runtime/steps.js';

/** A stage that reads `source`, which has been checked. */
export function reading<T>(operator: string, args: readonly unknown[], source: unknown): Node<T> {
  guardPromises(source);
  return stage<T>(operator, args, [], (sink, scope, label) =>
    openSource(source, new Driver(sink, scope, label), true),
  );
}

/** The node for an argument that is a `Source`. */
export function toNode<T>(method: string, name: string, source: unknown): Node<T> {
  if (Array.isArray(source) || typeof source === 'function') return reading('from', [], source);
  const node = nodeIn<T>(source);
  if (node) return node;
  if (!isItems(source)) throw notASource(method, name, source);
  const resources = isStream(source)
    ? (scope: Scope) => scope.defer(holdStream(source, scope))
    : undefined;
  return { ...reading<T>('from', [], source), resources };
}

/** The value of a `Result`, or its error thrown. */
export function unwrap<T>(method: string, result: Result<T>): T {
  if (!isObject(result) || typeof result.ok !== 'boolean') {
    throw mistake(method, 'each result', result, 'ok(value) or err(error)');
  }
  if (result.ok) return result.value;
  throw result.error;
}

export function fromResults<T>(source: unknown): Node<T> {
  const input = toNode<Result<T>>('fromResults', 'source', source);
  return step(
    'fromResults',
    [],
    input,
    (sink, scope, label) =>
      new MapStep((result) => unwrap('fromResults', result), sink, scope, label),
  );
}

export function failing<T>(error: unknown): Node<T> {
  return stage('error', [], [], (sink, _, label) => sink.fail(lastFailure(error, label)));
}
