import { EMPTY, junction } from '../flow/feed.js';
import { Merger } from '../flow/merger.js';
import { Outlet } from '../flow/outlet.js';
import { repeat, section } from '../flow/section.js';
import { MAP, Step } from '../flow/steps.js';
import { toNode } from '../flow/to-node.js';
import { type Body, inputsOf, type Node, stage, type Traits } from '../graph/node.js';
import { start, whenOver } from '../graph/start.js';
import type { Scope } from '../lifetime/scope.js';
import { checkOptional } from '../model/checks.js';
import { relay, type Sink } from '../model/sink.js';
import type { Awaitable } from '../model/types.js';
import { retain } from '../model/value.js';
import type { Wait } from '../model/wait.js';
import { Condition } from '../structures/condition.js';

export function concat<T>(inputs: readonly Node[], operator = 'concat'): Node<T> {
  const node: Node<T> = stage<T>(
    operator,
    [],
    inputs,
    (sink, scope) => {
      const parts = inputsOf(node).values();
      return repeat(scope, () => {
        for (let part; (part = parts.next().value);) {
          const wait = scope.run.pacer.pace(start(part as Node<T>, sink, scope));
          if (wait) return wait;
        }
        return undefined;
      });
    },
    { folds: operator === 'concat' },
  );
  return node;
}

/** Runs each producer into one merger, which ends when they all have. */
function merging<T>(
  scope: Scope,
  inputs: readonly Node[],
  produce: (input: Node, sink: Sink<T>, intake: Scope, position: number) => Wait,
): Merger<T> {
  const merger = new Merger<T>(scope);
  const { intake } = merger;
  const all = inputs.map((input, i) => merger.add((sink) => produce(input, sink, intake, i)));
  whenOver(Promise.all(all) as Promise<never>, scope, () => intake.close());
  return merger;
}

export function merge<T>(inputs: readonly Node[]): Node<T> {
  const node: Node<T> = stage<T>(
    'merge',
    [],
    inputs,
    (sink, parent) =>
      junction(sink, parent, (scope) => merging(scope, inputsOf(node), start as never)),
    { folds: true, joins: true },
  );
  return node;
}

type Combine<A, B, V> = (a: A, b: B) => Awaitable<V>;

/** A stage over two inputs. `pair` makes the pairs, and `combine`, if given, replaces each. */
function pairing<A, B, V>(
  operator: string,
  left: Node<A>,
  other: unknown,
  combine: Combine<A, B, V> | undefined,
  pair: (inputs: Node[], sink: Sink<[A, B]>, scope: Scope, label: string) => Wait,
  traits?: Traits,
): Node<V> {
  const inputs = [left, toNode(operator, 'other', other)];
  checkOptional(operator, 'combine', combine);
  return stage(
    operator,
    [combine],
    inputs,
    (sink, scope, label) => {
      const pairs = combine
        ? new Step(MAP, ([a, b]: [A, B]) => combine(a, b), sink, scope, label)
        : (sink as Sink<[A, B]>);
      return pair(inputs, pairs, scope, label);
    },
    traits,
  );
}

/** Reads one value of each input at a time. The one that comes second hands the pair on. */
function zipping<A, B>(inputs: Node[], sink: Sink<[A, B]>, parent: Scope): Wait {
  return section(sink, parent, (exit, scope) => {
    const outlet = new Outlet(exit, scope);
    const paired = new Condition();
    const next = (): undefined => void paired.notify();
    let early: unknown = EMPTY;
    const sides = inputs.map(async (input, side) => {
      const push = outlet.guard((value: unknown): Wait => {
        const partner = early;
        early = partner === EMPTY ? value : EMPTY;
        if (partner === EMPTY) return paired.wait();
        return scope.after(exit.push((side ? [partner, value] : [value, partner]) as [A, B]), next);
      });
      await start(input, relay(outlet, push), scope);
      // A failure that the other input has given by now is not lost.
      while (outlet.failures) await outlet.ready();
      scope.close();
    });
    return Promise.race(sides);
  });
}

export function zip<A, B, V>(left: Node<A>, other: unknown, combine?: Combine<A, B, V>): Node<V> {
  return pairing('zip', left, other, combine, zipping);
}

/** Gives the newest value of each input, whenever one of them has a new one. */
function newestOf<R>(inputs: readonly Node[], sink: Sink<R>, parent: Scope, label: string): Wait {
  type Update = [side: number, value: unknown];
  const newest: unknown[] = inputs.map(() => EMPTY);
  let missing = inputs.length;
  const apply = relay<Update>(sink, ([side, value]) => {
    if (missing && newest[side] === EMPTY) missing--;
    newest[side] = value;
    return missing ? undefined : sink.push(newest.slice() as R);
  });
  const produce = (input: Node, lane: Sink<Update>, intake: Scope, side: number): Wait => {
    let isEmpty = true;
    const tag = (value: unknown): Update => {
      const update: Update = [side, retain(value)];
      isEmpty = false;
      return update;
    };
    const running = start(input, new Step(MAP, tag, lane, intake, label), intake);
    // Not at once, so that the other inputs are opened, and their failures are not lost.
    return Promise.resolve(running).then(() => void (isEmpty && intake.close()));
  };
  return junction(apply, parent, (scope) => merging(scope, inputs, produce));
}

export function zipLatest<A, B, V>(
  left: Node<A>,
  other: unknown,
  combine?: Combine<A, B, V>,
): Node<V> {
  return pairing('zipLatest', left, other, combine, newestOf, { joins: true });
}

export function zipLatestAll<R>(inputs: readonly Node[]): Node<R> {
  const body: Body<R> = (sink, scope, label) => newestOf(inputs, sink, scope, label);
  return stage('zipLatest', [], inputs, body, { joins: true });
}

export function withLatest<A, B, V>(
  left: Node<A>,
  other: unknown,
  combine?: Combine<A, B, V>,
): Node<V> {
  const pair = ([, right]: Node[], sink: Sink<[A, B]>, parent: Scope, label: string): Wait =>
    section(sink, parent, (exit, scope) => {
      const outlet = new Outlet(exit, scope);
      const arrived = new Condition();
      let newest: B | typeof EMPTY = EMPTY;
      const keep = (value: unknown): void => {
        newest = retain(value as B);
        arrived.notify();
      };
      const keeping = new Step(MAP, keep, relay(outlet, outlet.ready), scope, label);
      whenOver(
        start(right as Node, keeping, scope),
        scope,
        () => newest === EMPTY && scope.close(),
      );
      const push = outlet.guard((value: A): Wait => {
        if (newest !== EMPTY) return outlet.push([value, newest], scope);
        return scope.after(arrived.wait(), () => push(value));
      });
      return start(left, relay(outlet, push), scope);
    });
  return pairing('withLatest', left, other, combine, pair, { joins: true });
}
