import { isObject, noop } from '../model/awaitable.js';
import { claim } from './claim.js';
import type { Scope } from './scope.js';

interface NodeReadable extends AsyncIterable<unknown> {
  readonly closed?: boolean;
  readonly errored?: unknown;
  readonly readableEnded?: boolean;
  readonly writable?: boolean;
  /** Of an HTTP server's request. */
  readonly method?: unknown;
  on(event: string, listener: () => void): unknown;
  iterator?(options: { destroyOnReturn: boolean }): AsyncIterator<unknown>;
  read?(): unknown;
  destroy(): unknown;
}

/** A source that holds resources from the moment it is made. */
export type Stream = ReadableStream<unknown> | NodeReadable;

/** Marks an iterator that can be closed during a read. `reading` tells whether one is pending. */
export const INTERRUPT = Symbol.for('cascade-streams.interrupt');

export interface SourceIterator<T> extends AsyncIterator<T> {
  [INTERRUPT]?(reading: boolean): Promise<unknown>;
}

type StreamIterator = Required<Omit<SourceIterator<unknown>, 'return' | 'throw'>>;

export function isStream(value: unknown): value is Stream {
  return (
    isObject(value) &&
    ('getReader' in value || ('destroy' in value && 'on' in value && Symbol.asyncIterator in value))
  );
}

/** A stream's own iterator will not do: its `return()` waits behind a pending read. */
export function readStream(stream: Stream, scope: Scope): StreamIterator {
  claim(stream);
  return 'getReader' in stream ? readWeb(stream.getReader(), scope) : readNode(stream, scope);
}

function readWeb(reader: ReadableStreamDefaultReader, scope: Scope): StreamIterator {
  return {
    next: () => reader.read(),
    async [INTERRUPT]() {
      // A stream that has already failed repeats its error here, which is no error of the clean-up.
      const healthy = reader.closed.then(() => true, noop);
      const cancelling = reader.cancel(scope.reason);
      reader.releaseLock();
      await cancelling.catch(async (error: unknown) => {
        if (error !== scope.reason && (await healthy)) throw error;
      });
    },
  };
}

function readNode(stream: NodeReadable, scope: Scope): StreamIterator {
  const iterator = stream.iterator?.({ destroyOnReturn: false }) ?? stream[Symbol.asyncIterator]();
  let failed: { error: unknown } | undefined;
  stream.on('error', noop);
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
      // Replies may still be on their way: to a socket that has ended, or to a server's request,
      // whose socket is detached first, as Node's own helpers do.
      if (stream.readableEnded && stream.writable) return;
      if (stream.method && 'socket' in stream) Reflect.set(stream, 'socket', null);
      const wasResting = !reading && !stream.errored;
      stream.destroy();
      if (stream.closed === false) {
        await scope.run.grace.wait(new Promise<void>((resolve) => stream.on('close', resolve)));
      }
      if (wasResting && stream.errored) throw stream.errored;
    },
  };
}
