import { noop } from '../model/awaitable.js';
import { Condition } from '../structures/condition.js';
import { Ring } from '../structures/ring.js';
import type { Inlet, Owner } from './inlet.js';
import {
  closedEarly,
  errorOf,
  isClosing,
  type Listeners,
  type NodeStream,
  unlisten,
} from './node-stream.js';
import { nextTurn } from './turn.js';

export interface NodeReadable extends NodeStream, Partial<AsyncIterable<unknown>> {
  readonly readableEnded?: boolean;
  readonly readableFlowing?: boolean | null;
  /** Of an HTTP server's request. */
  readonly method?: unknown;
  readonly socket?: unknown;
  read?(): unknown;
  pause?(): unknown;
  resume?(): unknown;
}

type Next = IteratorResult<unknown>;

/**
 * Watches a Node stream from the moment that a run owns it, and reads it when its turn comes. Its
 * own iterator will not do: that skips what a failed stream holds, destroys a duplex at the end of
 * one side, and makes `return()` wait behind a read.
 */
export class NodeInlet implements Inlet {
  /** The part of the run that reads it, or until then the one that holds it. */
  owner: Owner;
  readonly #stream: NodeReadable;
  readonly #changed = new Condition();
  readonly #listeners: Listeners = {};
  /** Takes what the stream has ready, or gives `null`. */
  #read: (() => unknown) | undefined;
  /** For a stream that has an iterator and none of the inner workings of Node's, such as minipass. */
  #iterator: AsyncIterator<unknown> | undefined;
  #state: 'open' | 'ended' | 'failed' | 'reported' = 'open';
  #error: unknown;

  constructor(stream: NodeReadable, owner: Owner) {
    const state = stream._readableState;
    const onClose = (): void => this.#settle('failed', errorOf(stream) ?? closedEarly());
    this.#stream = stream;
    this.owner = owner;
    // For good: a late error with no listener would crash the process.
    stream.on('error', (error) => this.#settle('failed', error));
    this.#on('end', () => this.#settle('ended'));
    // An iterator knows best how its stream ends.
    if (!state && stream[Symbol.asyncIterator]) return;
    this.#on('close', onClose);
    if (stream.readableEnded ?? state?.endEmitted ?? state?.ended) this.#state = 'ended';
    // Its last events may be past, or still on their way.
    else if (stream.destroyed || errorOf(stream)) void nextTurn().then(onClose);
    // Node lets the unread output of a child flow away at its exit. To listen any earlier would
    // start a stream that may never be reached.
    if (state && !stream.readableFlowing) this.#on('resume', () => this.#open());
    else this.#open();
  }

  next(): Next | Promise<Next> {
    if (!this.#read) this.#open();
    const value = this.#read?.() ?? null;
    if (value !== null) return { done: false, value };
    if (this.#state === 'failed') {
      this.#state = 'reported';
      throw this.#error;
    }
    if (this.#iterator && this.#state !== 'reported') return Promise.resolve(this.#iterator.next());
    if (this.#state !== 'open') return { done: true, value: undefined };
    return this.#changed.wait().then(() => this.next());
  }

  /** A stream that has ended is left as it is: its other side may still have work to do. */
  release(): Promise<void> {
    if (this.#state === 'open' || this.#state === 'ended') return this.#letGo(false);
    this.#state = 'reported';
    return this.close();
  }

  close(reading?: unknown): Promise<void> {
    const stream = this.#stream;
    if (errorOf(stream)) this.#settle('failed', errorOf(stream));
    if (this.#state === 'failed') this.owner.suppress(this.#error);
    if (this.#state === 'ended') return this.#letGo(true);
    const quietly = !!reading || this.#state !== 'open' || !this.#read;
    // A server's request would take its socket with it, and the reply is still to come.
    const socket = stream.method && stream.socket;
    this.#state = 'ended';
    if (socket) Reflect.set(stream, 'socket', null);
    stream.destroy?.();
    if (socket) Reflect.set(stream, 'socket', socket);
    return this.#letGo(quietly);
  }

  /** @param quietly Whether an error in closing is only suppressed, and no error of the clean-up. */
  async #letGo(quietly: boolean): Promise<void> {
    const stream = this.#stream;
    this.#read = noop;
    this.#iterator = undefined;
    this.#changed.notify();
    unlisten(stream, this.#listeners);
    if (isClosing(stream)) await this.owner.grace(new Promise((done) => stream.on('close', done)));
    const error = errorOf(stream);
    if (error === undefined || error === this.#error) return;
    if (!quietly) throw error;
    this.owner.suppress(error);
  }

  #open(): void {
    const stream = this.#stream;
    if (this.#read) return;
    if (stream.read && stream._readableState) {
      this.#read = () => stream.read?.();
      this.#on('readable', () => this.#changed.notify());
    } else if ((this.#iterator = stream[Symbol.asyncIterator]?.())) {
      this.#read = noop;
    } else {
      // A legacy stream only emits, and takes `pause` as advice.
      const held = new Ring<unknown>();
      this.#read = () => {
        if (!held.size && this.#state === 'open') stream.resume?.();
        return held.size ? held.shift() : null;
      };
      this.#on('data', (value) => {
        held.push(value);
        stream.pause?.();
        this.#changed.notify();
      });
    }
  }

  #on(event: string, listener: Listeners[string]): void {
    this.#stream.on(event, (this.#listeners[event] = listener));
  }

  #settle(state: 'ended' | 'failed', error?: unknown): void {
    if (this.#state !== 'open') return;
    this.#state = state;
    this.#error = error;
    this.#changed.notify();
  }
}
