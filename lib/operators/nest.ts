import { junction } from '../flow/feed.js';
import { Merger } from '../flow/merger.js';
import { Outlet } from '../flow/outlet.js';
import { section } from '../flow/section.js';
import { inners } from '../flow/source.js';
import { type Node, stage } from '../graph/node.js';
import type { Producer } from '../graph/probe.js';
import { start, step, whenOver } from '../graph/start.js';
import { handOver } from '../lifetime/handover.js';
import type { Scope } from '../lifetime/scope.js';
import { checkCount, checkType } from '../model/checks.js';
import { relay, type Sink, type Wait } from '../model/sink.js';
import type { Callback } from '../model/types.js';
import { Condition } from '../structures/condition.js';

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
  return stage(
    operator,
    args,
    [input],
    (sink, parent, label) =>
      junction(sink, parent, (scope) =>
        interleave(input, inners(fn, scope, label), concurrency, scope),
      ),
    { concurrency },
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
  const ended = new Condition();
  /** The inners that run or still have values to deliver, and the input until it ends. */
  let open = 1;
  const end = (): void => {
    if (--open) ended.notify();
    else intake.close();
  };
  const push = (value: T): Wait => {
    const paused = merger.ready();
    if (paused) return intake.after(paused, () => push(value));
    open++;
    whenOver(
      merger.add((lane) => runInner(lane, intake, value)),
      scope,
      end,
    );
    return intake.after(open > concurrency ? ended.wait() : undefined, () => merger.ready());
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
  const outlet = new Outlet(sink, scope);
  let current: Scope | undefined;
  let running: Wait;

  const begin = (value: T): void => {
    outlet.mutex.sweep();
    let inner: Scope;
    const lane = relay(outlet, (item: U) => outlet.push(item, inner));
    running = section(lane, scope, (exit, own) => runInner(exit, (current = inner = own), value));
  };
  const switchTo = (value: T): Wait =>
    current?.isClean === false
      ? handOver(current, () => scope.closed || begin(value))
      : void begin(value);

  await start(input, outlet.input(switchTo), scope);
  await running;
}
