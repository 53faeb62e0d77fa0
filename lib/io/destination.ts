import { isObject, noop } from '../model/awaitable.js';
import type { NodeWritableLike } from '../model/platform.js';
import type { Wait } from '../model/sink.js';
import { Bell } from '../runtime/bell.js';

/**
 * A Node or Web writable behind one face. Every error of the stream goes to the `onError` that it
 * was opened with, even between writes; the waits below never reject.
 */
export interface Destination<T> {
  /** Over when the stream wants more. */
  write(value: T): Wait;
  /** Over when the stream has dealt with everything written so far, or has failed. */
  flushed(): Promise<void>;
  /** Ends the stream. Over when it has finished or failed. */
  end(): Promise<void>;
  /** Stops the stream where it is. */
  abort(reason: unknown): Promise<unknown>;
  /** Gives the stream back: takes off the listeners, or the lock. */
  release(): void;
}

export type Writable<T> = WritableStream<T> | NodeWritableLike;

export function isWritable(value: unknown): value is Writable<unknown> {
  return (
    isObject(value) &&
    ('getWriter' in value || ('write' in value && 'end' in value && 'on' in value))
  );
}

export function openDestination<T>(
  stream: Writable<T>,
  onError: (error: unknown) => void,
): Destination<T> {
  return 'getWriter' in stream
    ? new WebDestination(stream, onError)
    : new NodeDestination(stream, onError);
}

function closedEarly(): Error {
  const error = new Error('The destination closed before everything was written');
  return Object.assign(error, { code: 'ERR_STREAM_PREMATURE_CLOSE' });
}

class WebDestination<T> implements Destination<T> {
  readonly #writer: WritableStreamDefaultWriter<T>;
  readonly #onError: (error: unknown) => void;
  #lastWrite = Promise.resolve();
  /** Whether the stream's closing, or our release of it, would come as a surprise. */
  #open = true;

  constructor(stream: WritableStream<T>, onError: (error: unknown) => void) {
    this.#writer = stream.getWriter();
    this.#onError = onError;
    const surprise = (error: unknown): unknown => this.#open && onError(error);
    this.#writer.closed.then(() => surprise(closedEarly()), surprise);
  }

  write(value: T): Wait {
    const writer = this.#writer;
    // Where the standard rejects a write to a closed stream, Node 20 throws.
    const writing = new Promise<void>((resolve) => resolve(writer.write(value)));
    const written = (this.#lastWrite = writing.catch(this.#onError));
    if ((writer.desiredSize ?? 0) > 0) return undefined;
    // A stream with a high-water mark of 0 is never `ready`.
    return Promise.race([writer.ready, written]).catch(noop);
  }

  flushed(): Promise<void> {
    return this.#lastWrite;
  }

  end(): Promise<void> {
    this.#open = false;
    const { closed } = this.#writer;
    // `close()` on a failed stream gives a TypeError; `closed` has the real error.
    return this.#writer.close().catch(() => closed.catch(this.#onError));
  }

  abort(reason: unknown): Promise<unknown> {
    return this.#writer.abort(reason);
  }

  release(): void {
    this.#open = false;
    this.#writer.releaseLock();
  }
}

interface NodeWritable extends NodeWritableLike {
  readonly destroyed?: boolean;
  readonly closed?: boolean;
  readonly errored?: unknown;
  readonly writableEnded?: boolean;
  write(chunk: unknown, done?: (error?: unknown) => void): boolean;
  destroy?(error?: unknown): unknown;
}

class NodeDestination<T> implements Destination<T> {
  readonly #stream: NodeWritable;
  readonly #onError: (error: unknown) => void;
  readonly #changed = new Bell();
  readonly #listeners: [event: string, listener: (error?: unknown) => void][];
  #state: 'open' | 'ending' | 'finished' | 'failed' = 'open';
  #unacknowledged = 0;
  #needsDrain = false;

  constructor(stream: NodeWritable, onError: (error: unknown) => void) {
    this.#stream = stream;
    this.#onError = onError;
    this.#listeners = [
      ['error', (error) => this.#fail(error)],
      ['close', () => this.#state === 'finished' || this.#fail(stream.errored ?? closedEarly())],
      ['finish', () => this.#finish()],
      ['drain', () => this.#drain()],
    ];
    for (const [event, listener] of this.#listeners) stream.on(event, listener);
    if (stream.destroyed || stream.writableEnded) this.#fail(stream.errored ?? closedEarly());
  }

  write(value: T): Wait {
    try {
      this.#unacknowledged++;
      this.#needsDrain = !this.#stream.write(value, this.#acknowledge);
    } catch (error) {
      this.#fail(error);
    }
    return this.#needsDrain ? this.#waitWhile(() => this.#needsDrain) : undefined;
  }

  flushed(): Promise<void> {
    return this.#waitWhile(() => this.#unacknowledged);
  }

  end(): Promise<void> {
    if (this.#state === 'open') {
      this.#state = 'ending';
      this.#stream.end();
    }
    return this.#waitWhile(() => this.#state === 'ending');
  }

  async abort(reason: unknown): Promise<void> {
    const stream = this.#stream;
    this.#state = 'failed';
    stream.destroy?.(reason);
    if (stream.closed === false) await new Promise((resolve) => stream.on('close', resolve));
  }

  release(): void {
    // A stream that is being destroyed may emit its error later, and must not crash the process.
    if (this.#state === 'failed' || this.#unacknowledged) this.#stream.on('error', noop);
    for (const [event, listener] of this.#listeners) this.#stream.off(event, listener);
  }

  readonly #acknowledge = (error?: unknown): void => {
    if (error) this.#fail(this.#stream.errored ?? error);
    if (!--this.#unacknowledged) this.#changed.ring();
  };

  #drain(): void {
    this.#needsDrain = false;
    this.#changed.ring();
  }

  #finish(): void {
    if (this.#state !== 'ending') return this.#fail(closedEarly());
    this.#state = 'finished';
    this.#changed.ring();
  }

  #fail(error: unknown): void {
    if (this.#state === 'failed') return;
    this.#state = 'failed';
    this.#onError(error);
    this.#changed.ring();
  }

  #waitWhile(pending: () => unknown): Promise<void> {
    return this.#changed.waitWhile(() => this.#state !== 'failed' && pending());
  }
}
