import { abortError } from '../host/signal.js';
import { checkType } from '../model/checks.js';
import type { Context } from '../model/types.js';
import { type Node, stage, start } from '../runtime/node.js';
import type { Scope } from '../runtime/scope.js';
import { section } from '../runtime/section.js';
import { inners } from '../runtime/source.js';

/**
 * `input` as a source that belongs to `owner`. Whichever run reads it, it executes under `owner`,
 * and closing `owner` cancels that reader, which frees a generator that waits for it.
 */
function lend<T>(input: Node<T>, owner: Scope): Node<T> {
  const node = stage<T>('source', [], [], (sink, reader) => {
    const scope = owner.child();
    const dismiss = reader.defer(() => scope.clean());
    const detach = reader.onClose(() => scope.close(reader.reason));
    const unwatch = owner.onClose(() => {
      if (reader.run === owner.run || reader.closed) return;
      reader.run.abort(owner.reason ?? abortError());
    });
    return scope.after(start(input, sink, scope), () => {
      for (const cancel of [dismiss, detach, unwatch]) cancel();
      return void scope.end();
    });
  });
  return { ...node, lends: input.lends };
}

export function transform<T, U, C>(
  input: Node<T>,
  fn: (source: C, context: Context) => unknown,
  wrap: (source: Node<T>) => C,
): Node<U> {
  checkType('transform', 'fn', fn);
  return stage('transform', [fn], [input], (sink, parent, label) =>
    section(sink, parent, (exit, scope) => {
      const call = (_: undefined, __: number, context: Context): unknown =>
        fn(wrap(lend(input, scope)), context);
      return inners<undefined, U>(call, scope, label)(exit, scope, undefined, true);
    }),
  );
}
