import { isObject, noop } from '../model/awaitable.js';
import { SourceConsumedError } from '../model/errors.js';
import type { Scope } from './scope.js';

interface NodeReadable extends AsyncIterable<unknown> {
  readonly closed?: boolean;
  on(event: string, listener: () => void): unknown;
  destroy(): unknown;
}

/** A source that holds resources from the moment it is made. */
export type Stream = ReadableStream<unknown> | NodeReadable;

/** Marks an iterator that can be closed during a read. `reading` tells whether one is pending. */
export const INTERRUPT = Symbol.for('cascade-streams.interrupt');

export interface SourceIterator<T> extends AsyncIterator<T> {
  [INTERRUPT]?(reading: boolean): Promise<unknown>;
}

export function isStream(value: unknown): value is Stream {
  return (
    isObject(value) &&
    ('getReader' in value || ('destroy' in value && 'on' in value && Symbol.asyncIterator in value))
  );
}

const claimed = new WeakSet();

/** Takes a source that can be read only once, or throws if a run has taken it before. */
export function claim(source: object): void {
  if (claimed.has(source)) {
    throw new SourceConsumedError(
      'This source can be read only once. To run it again, pass a function that makes it.',
    );
  }
  claimed.add(source);
}

/** A stream's own iterator will not do: its `return()` waits behind a pending read. */
export function readStream(
  stream: Stream,
  scope: Scope,
): Required<Omit<SourceIterator<unknown>, 'return' | 'throw'>> {
  claim(stream);
  if ('getReader' in stream) {
    const reader = stream.getReader();
    return { next: () => reader.read(), [INTERRUPT]: () => cancel(reader, scope.reason) };
  }
  const iterator = stream[Symbol.asyncIterator]();
  stream.on('error', noop);
  return {
    next: () => iterator.next(),
    async [INTERRUPT](reading) {
      // Where it can, Node's own exit goes first: it leaves a server's socket open for the reply.
      if (!reading) await iterator.return?.();
      stream.destroy();
      if (stream.closed !== false) return;
      await scope.run.grace.wait(new Promise<void>((resolve) => stream.on('close', resolve)));
    },
  };
}

async function cancel(reader: ReadableStreamDefaultReader, reason: unknown): Promise<void> {
  // A stream that has already failed repeats its error here, which is no error of the clean-up.
  const healthy = reader.closed.then(() => true, noop);
  const cancelling = reader.cancel(reason);
  reader.releaseLock();
  await cancelling.catch(async (error: unknown) => {
    if (await healthy) throw error;
  });
}

/** Releases those of `streams` that nobody has started to read when `scope` closes. */
export function reserve(streams: readonly Stream[], scope: Scope): void {
  for (const stream of streams) {
    // Until it is read, an error would crash the process. The stream repeats it to its reader.
    if ('on' in stream) stream.on('error', noop);
    scope.defer(() => {
      const taken = claimed.has(stream) || ('locked' in stream && stream.locked);
      return taken || readStream(stream, scope)[INTERRUPT](true);
    });
  }
}
