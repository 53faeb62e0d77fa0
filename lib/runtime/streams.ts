import { isObject, noop } from '../model/awaitable.js';
import { SourceConsumedError } from '../model/errors.js';
import type { Scope } from './scope.js';

interface NodeReadable extends AsyncIterable<unknown> {
  readonly closed?: boolean;
  on(event: string, listener: () => void): unknown;
  read?(): unknown;
  destroy(): unknown;
}

/** A source that holds resources from the moment it is made. */
export type Stream = ReadableStream<unknown> | NodeReadable;

/**
 * What a run has to release: streams, and functions that release something unless it has been read.
 * They nest in pairs, so that a node shares the lists of its inputs instead of copying them.
 */
export type Streams = Stream | (() => void) | [Streams, Streams];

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
  let failed: { error: unknown } | undefined;
  return {
    async next() {
      try {
        if (!failed) return await iterator.next();
      } catch (error) {
        failed = { error };
      }
      // Node's iterator skips what a failed stream still holds.
      const value = stream.read?.() ?? null;
      if (value === null) throw failed.error;
      return { value };
    },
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
    if (error !== reason && (await healthy)) throw error;
  });
}

/** Releases those of `streams` that nobody has started to read when `scope` closes. */
export function reserve(streams: Streams, scope: Scope): void {
  const found = new Set([streams]);
  for (const item of found) {
    if (Array.isArray(item)) found.add(item[0]).add(item[1]);
    else scope.defer(typeof item === 'function' ? item : releasing(item, scope));
  }
}

function releasing(stream: Stream, scope: Scope): () => unknown {
  // Until it is read, an error would crash the process. The stream repeats it to its reader.
  if ('on' in stream) stream.on('error', noop);
  return () => {
    const taken = claimed.has(stream) || ('locked' in stream && stream.locked);
    return taken || readStream(stream, scope)[INTERRUPT](true);
  };
}
