import { checkCount, checkType } from '../model/checks.js';
import { type Failure, relay, type Sink, type Wait } from '../model/sink.js';
import type { Callback } from '../model/types.js';
import { junction } from '../runtime/feed.js';
import { handOver } from '../runtime/handover.js';
import { type Node, type Producer, stage, start, step } from '../runtime/node.js';
import type { Scope } from '../runtime/scope.js';
import { section, whenOver } from '../runtime/section.js';
import { inners } from '../runtime/source.js';
import { Bell } from '../structures/bell.js';
import { Merger } from './merger.js';
import { Turnstile } from './turnstile.js';

export function flatMap<T, U>(
  input: Node<T>,
  fn: Callback<T, unknown>,
  options: { concurrency?: number | undefined } = {},
  operator = 'flatMap',
): Node<U> {
  checkType(operator, 'fn', fn);
  checkType(operator, 'options', options, 'object');
  const { concurrency = 1 } = options;
  checkCount(operator, 'concurrency', concurrency);
  const args = [fn, { ...options }];
  if (concurrency === 1) {
    return step(operator, args, input, (sink, scope, label) => {
      const runInner = inners<T, U>(fn, scope, label);
      return relay(sink, (value) => runInner(sink, scope, value));
    });
  }
  return stage(operator, args, [input], (sink, parent, label) =>
    junction(sink, parent, (scope) =>
      interleave(input, inners(fn, scope, label), concurrency, scope),
    ),
  );
}

function interleave<T, U>(
  input: Node<T>,
  runInner: Producer<U, [T]>,
  concurrency: number,
  scope: Scope,
): Merger<U> {
  const merger = new Merger<U>(scope);
  const { intake } = merger;
  const ended = new Bell();
  /** The inners that run or still have values to deliver, and the input until it ends. */
  let open = 1;
  const end = (): void => {
    if (--open) ended.ring();
    else intake.close();
  };
  const push = (value: T): Wait => {
    const paused = merger.resumed();
    if (paused) return intake.after(paused, () => push(value));
    open++;
    whenOver(
      merger.add((lane) => runInner(lane, intake, value)),
      scope,
      end,
    );
    return intake.after(open > concurrency ? ended.wait() : undefined, () => merger.resumed());
  };
  whenOver(start(input, { push, fail: (failure) => merger.fail(failure) }, intake), scope, end);
  return merger;
}

export function flatMapLatest<T, U>(input: Node<T>, fn: Callback<T, unknown>): Node<U> {
  checkType('flatMapLatest', 'fn', fn);
  return stage('flatMapLatest', [fn], [input], (sink, parent, label) =>
    section(sink, parent, (exit, scope) => switching(input, inners(fn, scope, label), exit, scope)),
  );
}

async function switching<T, U>(
  input: Node<T>,
  runInner: Producer<U, [T]>,
  sink: Sink<U>,
  scope: Scope,
): Promise<void> {
  const turnstile = new Turnstile();
  const resumed = new Bell();
  let failures = 0;
  let current: Scope | undefined;
  let running: Wait;

  // Until the consumer has moved past a failure nothing is read, and no switch can drop it.
  const unpaused = (): Wait => (failures ? resumed.waitWhile(() => failures) : undefined);
  const fail = async (failure: Failure): Promise<void> => {
    failures++;
    await turnstile.pass(scope, () => sink.fail(failure));
    failures--;
    resumed.ring();
    await unpaused();
  };
  const push = (value: T): Wait => {
    if (failures) return scope.after(resumed.wait(), () => push(value));
    if (!current || current.isClean) return void begin(value);
    return handOver(current, () => scope.closed || begin(value));
  };
  const begin = (value: T): void => {
    turnstile.sweep();
    let inner: Scope;
    const pushInner = (item: U): Wait =>
      inner.after(
        turnstile.pass(inner, () => sink.push(item)),
        unpaused,
      );
    running = section({ push: pushInner, fail }, scope, (exit, own) =>
      runInner(exit, (current = inner = own), value),
    );
  };

  await start(input, { push, fail }, scope);
  await running;
}
