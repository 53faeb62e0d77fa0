import { noop } from '../model/awaitable.js';
import type { NodeWritableLike } from '../model/platform.js';
import type { Wait } from '../model/sink.js';
import { Bell } from '../runtime/bell.js';
import { closedEarly, type Destination } from './destination.js';

interface NodeWritable extends NodeWritableLike {
  readonly destroyed?: boolean;
  readonly closed?: boolean;
  readonly errored?: unknown;
  readonly writableEnded?: boolean;
  readonly _writableState?: { readonly emitClose?: boolean };
  write(chunk: unknown, done?: (error?: unknown) => void): boolean;
  destroy?(error?: unknown): unknown;
}

export class NodeDestination<T> implements Destination<T> {
  readonly #stream: NodeWritable;
  readonly #onError: (error: unknown) => void;
  readonly #changed = new Bell();
  readonly #listeners: [event: string, listener: (error?: unknown) => void][];
  #state: 'open' | 'ending' | 'finished' | 'failed' | 'released' = 'open';
  #unacknowledged = 0;
  #needsDrain = false;

  constructor(stream: NodeWritable, onError: (error: unknown) => void) {
    this.#stream = stream;
    this.#onError = onError;
    this.#listeners = [
      ['error', (error) => this.#fail(error)],
      ['close', () => this.#close()],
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

  async end(): Promise<void> {
    if (this.#state === 'open') {
      this.#state = 'ending';
      this.#stream.end();
    }
    // A file is synced and closed after it has finished, which can still fail.
    await this.#waitWhile(() => this.#state === 'ending' || this.#closing);
  }

  async abort(reason: unknown): Promise<void> {
    const stream = this.#stream;
    this.#state = 'failed';
    stream.destroy?.(reason);
    if (this.#closing) await new Promise((resolve) => stream.on('close', resolve));
  }

  release(): void {
    // A stream that is being destroyed may emit its error later, and must not crash the process.
    this.#stream.off('error', noop);
    if (this.#state === 'failed' || this.#unacknowledged) this.#stream.on('error', noop);
    if (this.#state === 'open') this.#state = 'released';
    for (const [event, listener] of this.#listeners) this.#stream.off(event, listener);
  }

  readonly #acknowledge = (error?: unknown): void => {
    if (error) this.#fail(this.#stream.errored ?? error);
    if (--this.#unacknowledged) return;
    if (this.#state === 'released') this.#stream.off('error', noop);
    this.#changed.ring();
  };

  /** Whether a `close` event is on its way. */
  get #closing(): boolean {
    const { destroyed, closed, _writableState: state } = this.#stream;
    return !!destroyed && closed === false && state?.emitClose !== false;
  }

  #close(): void {
    if (this.#state === 'finished') this.#changed.ring();
    else this.#fail(this.#stream.errored ?? closedEarly());
  }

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
