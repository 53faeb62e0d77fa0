import { type Cascade, wrap } from '../cascade.js';
import { isObject } from '../model/awaitable.js';
import { checkType, mistake } from '../model/checks.js';
import type { NodeWritableLike, WebStream } from '../model/platform.js';
import { type Failure, failure, type Sink, type Wait } from '../model/sink.js';
import { toNode } from '../operators/create.js';
import { Turnstile } from '../operators/turnstile.js';
import { Driver } from '../runtime/driver.js';
import { type Node, probeOf, type Producer, stage, start } from '../runtime/node.js';
import { nextTurn } from '../runtime/pacer.js';
import type { Scope } from '../runtime/scope.js';
import { section, whenOver } from '../runtime/section.js';
import { openSource } from '../runtime/source.js';
import { isStream, type Stream } from '../runtime/streams.js';
import type { Destination } from './destination.js';
import type { Operator } from './operator.js';
import { isWritable, openDestination, type Writable } from './writable.js';

/**
 * An operator that sends values through a Node duplex or a Web transform stream, made anew by
 * `create` for each run. The stream's own error is the last item. A failure from upstream goes
 * around the stream, after the output that is ready by then.
 *
 * @example
 * ```ts
 * await Cascade.of(new Uint8Array([104, 105]))
 *   .through(pipeThrough(() => new TextDecoderStream()))
 *   .collect(); // => ['hi']
 * ```
 */
export function pipeThrough<T, U>(
  create: () =>
    { readable: WebStream<U>; writable: WritableStream<T> } | (NodeWritableLike & AsyncIterable<U>),
): Operator<T, U> {
  checkType('pipeThrough', 'create', create);
  return (source: Cascade<T>) => {
    const input = toNode<T>('pipeThrough', 'source', source);
    return wrap(
      stage<U>('pipeThrough', [create], [input], (sink, parent, label) =>
        section(sink, parent, (exit, scope) => {
          try {
            return bridge(input, sidesOf(create()), exit, scope, label);
          } catch (error) {
            return exit.fail(failure(error, label));
          }
        }),
      ),
    );
  };
}

interface Sides {
  readonly readable: Stream;
  readonly writable: Writable<unknown>;
}

function sidesOf(made: unknown): Sides {
  const sides = isStream(made) ? { readable: made, writable: made } : made;
  if (isObject(sides) && isStream(sides.readable) && isWritable(sides.writable)) {
    return { readable: sides.readable, writable: sides.writable };
  }
  throw mistake('pipeThrough', 'the result of create', made, 'a duplex or transform stream');
}

/** Writes `input` to one side and reads the other. Over when the readable side has ended. */
function bridge<T, U>(
  input: Node<T>,
  sides: Sides,
  sink: Sink<U>,
  scope: Scope,
  label: string,
): Wait {
  const turnstile = new Turnstile();
  const intake = scope.child();
  /** The writable side's error. Its readable side usually repeats it, or ends in peace. */
  let writeError: { error: unknown } | undefined;
  /** The read that is being handed on, and how many there have been. */
  let delivering: Wait;
  let reads = 0;

  /** Over when the stream has had a turn of the event loop and given nothing more. */
  const quiet = async (): Promise<void> => {
    for (let seen = -1; seen !== reads && !scope.closed;) {
      seen = reads;
      await delivering;
      await nextTurn();
    }
  };
  const failAfterOutput = (failed: Failure): Wait =>
    scope.after(quiet(), () => turnstile.pass(scope, () => sink.fail(failed)));

  const output: Destination<T> = openDestination(sides.writable, (error) => {
    if (writeError) return;
    writeError = { error };
    intake.close();
    // If the readable side stays open, nobody else will report it.
    void scope.after(quiet(), () => {
      scope.close();
      return sink.fail(failure(error, label));
    });
  });
  scope.defer(async () => {
    await scope.run.grace.wait(output.abort(scope.reason));
    output.release();
  });

  const reader: Sink<U> = {
    push(value) {
      reads++;
      return (delivering = turnstile.pass(scope, () => sink.push(value)));
    },
    fail(failed) {
      intake.close();
      return (delivering = turnstile.pass(scope, () => {
        scope.close();
        return sink.fail(failed);
      }));
    },
  };
  const writer: Sink<T> = {
    push: (value) => output.write(value),
    fail: (failed) => intake.after(output.flushed(), () => failAfterOutput(failed)),
  };

  const read: Producer<U, []> = (into, own) =>
    openSource(sides.readable, new Driver(into, own, label));
  const reading = (probeOf(scope)?.producer(read) ?? read)(reader, scope);
  whenOver(start(input, writer, intake), scope, () => void (intake.closed || output.end()));
  return reading;
}
