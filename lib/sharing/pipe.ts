import { type Cascade, wrap } from '../cascade.js';
import { isThenable } from '../model/awaitable.js';
import { checkCount, checkType } from '../model/checks.js';
import { SourceConsumedError } from '../model/errors.js';
import { failure } from '../model/sink.js';
import type { Awaitable } from '../model/types.js';
import { junction } from '../runtime/feed.js';
import { stage } from '../runtime/node.js';
import type { Scope } from '../runtime/scope.js';
import { Channel } from './channel.js';

/** The sending half of a pipe. Its methods may be passed around on their own. */
export interface PipeSender<in T> {
  /**
   * Resolves once the value is in the buffer or, with no buffer, taken by the receiver. Sends are
   * delivered in call order; aborting `signal` withdraws one that still waits. Rejects with
   * `ClosedPipeError` if either side has closed.
   */
  send(value: T, signal?: AbortSignal): Promise<void>;
  /** Sends only if that needs no wait, and tells whether it did. Throws `ClosedPipeError` if closed. */
  trySend(value: T): boolean;
  /**
   * Ends the stream after the buffered and waiting values. With an `error`, waiting sends reject
   * with it, and it follows the buffered values as a failure. A second call does nothing.
   */
  close(error?: unknown): void;
  /** Aborts when the receiver has gone. */
  readonly signal: AbortSignal;
}

/** A channel with its sender, and the function that ties it to the receiver's run. */
function connect<T>(bufferSize: number): {
  channel: Channel<T>;
  sender: PipeSender<T>;
  receive: (scope: Scope, label: string) => Channel<T>;
} {
  const channel = new Channel<T>(bufferSize);
  const gone = new AbortController();
  const sender: PipeSender<T> = {
    send: (value, signal) => channel.send(value, signal),
    trySend: (value) => channel.trySend(value),
    close: (error) => (error === undefined ? channel.close() : channel.fail(error)),
    signal: gone.signal,
  };
  const receive = (scope: Scope, label: string): Channel<T> => {
    channel.label = label;
    scope.onClose(() => {
      channel.leave();
      gone.abort(scope.reason);
    });
    return channel;
  };
  return { channel, sender, receive };
}

/**
 * A linked sender and receiver, like a Go channel. The receiver serves one run.
 *
 * @param bufferSize How many values may be sent before the receiver takes them. Default 0.
 * @example
 * ```ts
 * const [sender, receiver] = pipe<number>();
 * const received = receiver.collect();
 * await sender.send(1);
 * sender.close();
 * await received; // => [1]
 * ```
 */
export function pipe<T>(bufferSize = 0): [sender: PipeSender<T>, receiver: Cascade<T>] {
  checkCount('pipe', 'bufferSize', bufferSize, 0);
  const { channel, sender, receive } = connect<T>(bufferSize);
  const receiver = stage<T>('pipe', [bufferSize], [], (sink, parent, label) => {
    if (channel.label === undefined)
      return junction(sink, parent, (scope) => receive(scope, label));
    const message =
      'A pipe can be read only once. To run it again, pass a function to fromStreamer.';
    return sink.fail(failure(new SourceConsumedError(message), label));
  });
  return [sender, wrap(receiver)];
}

/**
 * A source that pushes: each run gets a new pipe, and `produce` is called with its sender. The
 * stream ends at `sender.close()`, when `produce` throws, or when the promise it returned settles.
 *
 * @example
 * ```ts
 * const words = fromStreamer<string>(async ({ send }) => {
 *   await send('hello');
 *   await send('world');
 * });
 * await words.collect(); // => ['hello', 'world']
 * ```
 */
export function fromStreamer<T>(
  produce: (sender: PipeSender<T>) => Awaitable<void>,
  bufferSize = 0,
): Cascade<T> {
  checkType('fromStreamer', 'produce', produce);
  checkCount('fromStreamer', 'bufferSize', bufferSize, 0);
  return wrap(
    stage<T>('fromStreamer', [produce], [], (sink, parent, label) =>
      junction(sink, parent, (scope) => {
        const { channel, sender, receive } = connect<T>(bufferSize);
        const fail = (error: unknown): undefined => void channel.fail(error);
        try {
          const producing = produce(sender);
          if (isThenable(producing)) void scope.track(producing, () => void channel.close(), fail);
        } catch (error) {
          fail(error);
        }
        return receive(scope, label);
      }),
    ),
  );
}
