import { isObject } from '../model/awaitable.js';
import type { Sink, Wait } from '../model/sink.js';
import { STACK_BUDGET } from '../structures/trampoline.js';
import type { Resources } from './resources.js';
import type { Local, Scope } from './scope.js';

/**
 * Where a Cascade keeps its node. The symbol is registered, so that the ESM and CommonJS builds
 * run each other's nodes. Raise its number when `Node`, `Sink` or `Scope` changes shape: copies of
 * the package that differ then read each other as plain async iterables.
 */
export const NODE = Symbol.for('cascade-streams.node.2');

/** A deeper graph is almost always a chain that a loop has extended by mistake. */
const MAX_DEPTH = 1000;

/**
 * Hands a stage's items to `sink`. The returned wait is over when the stage has ended and `sink`
 * is done with its last item. Nothing is handed on once `scope` has closed.
 */
export type Body<T> = (sink: Sink<T>, scope: Scope, label: string) => Wait;

/** The description of one stage. It holds nothing of any run. */
export interface Node<T = unknown> {
  readonly operator: string;
  /** The settings that its default label shows. */
  readonly args: readonly unknown[];
  readonly name: string | undefined;
  /** As given. `inputsOf` resolves folds. */
  readonly inputs: readonly Node[];
  readonly depth: number;
  /** The streams, pipes and signals here and upstream. */
  readonly resources: Resources | undefined;
  /** Whether an item may still read from upstream after it is handed on, as those of `runs` do. */
  readonly lends: boolean;
  readonly body: Body<T>;
}

/** A monitor's view of one stage in one run. Each method wraps something to count or time it. */
export interface Probe {
  /** Runs an input of this stage. */
  start<T>(node: Node<T>, sink: Sink<T>, scope: Scope): Wait;
  callback<A extends unknown[], R>(fn: (...args: A) => R): (...args: A) => R;
  /** For code that runs as a part of a producer. */
  within<A extends unknown[], R>(fn: (...args: A) => R): (...args: A) => R;
  producer<T, A extends unknown[]>(body: Producer<T, A>): Producer<T, A>;
  buffer(buffer: Holder, scope: Scope): void;
}

/** Whatever holds items for a stage, until they are polled. */
export interface Holder {
  readonly size: number;
  readonly dropped: number;
  poll(): unknown;
}

export type Producer<T, A extends unknown[]> = (sink: Sink<T>, scope: Scope, ...args: A) => Wait;

/** The probe of the stage that runs in a scope, if the run has a monitor. */
export const PROBE: Local<Probe | undefined> = 'probe';

export function probeOf(scope: Scope): Probe | undefined {
  return scope.get(PROBE);
}

export function nodeIn<T>(value: unknown): Node<T> | undefined {
  return isObject(value) ? (value[NODE] as Node<T> | undefined) : undefined;
}

export function stage<T>(
  operator: string,
  args: readonly unknown[],
  inputs: readonly Node[],
  body: Body<T>,
): Node<T> {
  let depth = 1;
  let resources: Node['resources'];
  let lends = false;
  for (const input of inputs) {
    depth = Math.max(depth, input.depth + (foldsInto(operator, input) ? 0 : 1));
    if (input.resources) resources = resources ? [resources, input.resources] : input.resources;
    lends ||= input.lends;
  }
  if (depth > MAX_DEPTH) {
    throw new RangeError(`${operator}: a Cascade can be at most ${MAX_DEPTH} stages deep`);
  }
  return { operator, args, name: undefined, inputs, depth, resources, lends, body };
}

/** A stage that only puts a sink of its own between its input and its consumer. */
export function step<T, U>(
  operator: string,
  args: readonly unknown[],
  input: Node<T>,
  create: (sink: Sink<U>, scope: Scope, label: string) => Sink<T>,
): Node<U> {
  return stage(operator, args, [input], (sink, scope, label) =>
    start(input, create(sink, scope, label), scope),
  );
}

/** Runs a node. See {@link Body}. */
export function start<T>(node: Node<T>, sink: Sink<T>, scope: Scope): Wait {
  return node.depth % STACK_BUDGET ? startNow(node, sink, scope) : startDeep(node, sink, scope);
}

/** Both starting a graph and handing an item down it go one call deeper for each stage. */
function startDeep<T>(node: Node<T>, sink: Sink<T>, scope: Scope): Wait {
  const guarded = (task: () => Wait): Wait =>
    scope.run.stack.call(() => scope.after(undefined, task), STACK_BUDGET);
  const guardedSink: Sink<T> = {
    push: (value) => guarded(() => sink.push(value)),
    fail: (failure) => guarded(() => sink.fail(failure)),
  };
  return guarded(() => startNow(node, guardedSink, scope));
}

function startNow<T>(node: Node<T>, sink: Sink<T>, scope: Scope): Wait {
  if (scope.closed) return undefined;
  const probe = probeOf(scope);
  return probe ? probe.start(node, sink, scope) : node.body(sink, scope, labelOf(node));
}

export function labelOf(node: Node): string {
  return node.name ?? node.operator;
}

/** A `concat` of `concat`s is one stage, and so is a `merge` of `merge`s. */
function foldsInto(operator: string, input: Node): boolean {
  const foldable = operator === 'concat' || operator === 'merge';
  return foldable && input.operator === operator && input.name === undefined;
}

/** Folds are resolved here, not as they are built, so that building in a loop takes linear time. */
export function inputsOf(node: Node): Node[] {
  const inputs: Node[] = [];
  const stack = [...node.inputs];
  for (let input; (input = stack.pop());) {
    if (foldsInto(node.operator, input)) for (const part of input.inputs) stack.push(part);
    else inputs.push(input);
  }
  return inputs.reverse();
}
