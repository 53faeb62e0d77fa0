import { checkSignal, onAbort } from '../host/signal.js';
import { checkType } from '../model/checks.js';
import type { Cancel, Failure } from '../model/sink.js';
import type { BufferOptions, Source } from '../model/types.js';
import { toNode } from '../operators/create.js';
import { Bell } from '../structures/bell.js';
import { type Buffering, buffering } from './options.js';
import { Tenancy } from './tenancy.js';

/** A lease's listeners and buffer: 256 items and `'wait'` by default. */
export interface LeaseOptions<T> extends BufferOptions {
  /** Called inside `update()` for each value. */
  onValue: (value: T) => void;
  /** Called inside `update()` for each failure. Without it, `update()` throws the error. */
  onError?: ((error: unknown) => void) | undefined;
}

/** A stream that runs as long as each frame renews it. */
export interface Lease {
  /** Keeps it alive through this frame, and starts it from the beginning if it is idle. */
  renew(): void;
  /** Renews it, then calls the listeners with what has arrived. Only a frame's first call does. */
  update(): void;
  /** `'ended'` once its source has ended and all is delivered, or its Leaser has closed. */
  readonly state: 'idle' | 'running' | 'ended';
}

function rethrow(error: unknown): never {
  throw error;
}

/**
 * Reads Cascades from a frame loop, by mark and sweep. Each frame updates the leases that it draws
 * and ends with `mark()`, which cancels the others. Nothing has to be unsubscribed.
 *
 * @example
 * ```ts
 * await using leaser = new Leaser(() => console.log('time to draw a frame'));
 * const clock = leaser.lease(interval(1000), { onValue: (tick) => console.log(tick) });
 * clock.update();
 * leaser.mark(); // => { cancelled: 0, alive: 1 }
 * leaser.mark(); // => { cancelled: 1, alive: 0 }
 * ```
 */
export class Leaser implements AsyncDisposable {
  readonly #invalidate: (lease: Lease) => void;
  readonly #signal: AbortSignal | undefined;
  readonly #alive = new Map<Lease, Tenancy<unknown>>();
  /** The runs that are not clean yet, cancelled ones included. */
  readonly #unsettled = new Set<Tenancy<unknown>>();
  readonly #settled = new Bell();
  /** The first error in the clean-up of a cancelled lease, which has no update left to report it. */
  #broken: Failure | undefined;
  #closed = false;
  #unwatch: Cancel | undefined;

  /**
   * @param invalidate Asks for a frame. Called when a lease has a new item, once until its next
   * update, and never from inside `renew`, `update` or `mark`.
   * @param signal Aborting it cancels every lease for good.
   */
  constructor(invalidate: (lease: Lease) => void, signal?: AbortSignal) {
    checkType('Leaser', 'invalidate', invalidate);
    checkSignal('Leaser', signal);
    this.#invalidate = invalidate;
    this.#signal = signal;
  }

  /** A lease on `source`. It starts at its first `renew()` or `update()`. */
  lease<T>(source: Source<T>, options: LeaseOptions<T>): Lease {
    const node = toNode('lease', 'source', source);
    checkType('lease', 'options', options, 'object');
    const { onValue, onError = rethrow } = options as LeaseOptions<unknown>;
    checkType('lease', 'onValue', onValue);
    checkType('lease', 'onError', onError);
    const settings = buffering('lease', options, 256);

    const renew = (): void => {
      const tenancy = this.#alive.get(lease);
      if (tenancy?.frame === 'stale') tenancy.frame = 'renewed';
      if (!tenancy && !this.#isClosed()) this.#admit(lease, settings).start(node);
    };
    const update = (): void => {
      renew();
      const tenancy = this.#alive.get(lease);
      if (tenancy?.frame !== 'renewed') return;
      tenancy.frame = 'updated';
      tenancy.deliver(onValue, onError);
    };
    const state = (): Lease['state'] => {
      const tenancy = this.#alive.get(lease);
      if (this.#isClosed() || tenancy?.ended) return 'ended';
      return tenancy ? 'running' : 'idle';
    };
    const lease: Lease = {
      renew,
      update,
      get state() {
        return state();
      },
    };
    return lease;
  }

  /** Ends the frame: cancels the leases that it did not renew, and drops their undelivered items. */
  mark(): { cancelled: number; alive: number } {
    let cancelled = 0;
    for (const [lease, tenancy] of [...this.#alive]) {
      if (tenancy.frame === 'stale') {
        this.#alive.delete(lease);
        tenancy.cancel();
        cancelled++;
      }
      tenancy.frame = 'stale';
    }
    this.#watchSignal();
    return { cancelled, alive: this.#alive.size };
  }

  /**
   * Cancels every lease for good and waits for all clean-up. Rejects with the first error that the
   * clean-up of any cancelled lease has thrown.
   */
  async close(): Promise<void> {
    this.#closed = true;
    this.#evict((tenancy) => tenancy.cancel());
    await this.#settled.waitWhile(() => this.#unsettled.size);
    const broken = this.#broken;
    this.#broken = undefined;
    if (broken) throw broken.error;
  }

  /** The same as `close`, for `await using`. */
  [Symbol.asyncDispose](): Promise<void> {
    return this.close();
  }

  #isClosed(): boolean {
    return this.#closed || !!this.#signal?.aborted;
  }

  #admit(lease: Lease, settings: Buffering): Tenancy<unknown> {
    const invalidate = this.#invalidate;
    const tenancy: Tenancy<unknown> = new Tenancy(
      settings,
      () => invalidate(lease),
      (broken) => {
        this.#broken ??= broken;
        this.#unsettled.delete(tenancy);
        this.#settled.ring();
        this.#watchSignal();
      },
    );
    this.#alive.set(lease, tenancy);
    this.#unsettled.add(tenancy);
    this.#watchSignal();
    return tenancy;
  }

  #evict(stop: (tenancy: Tenancy<unknown>) => void): void {
    const tenancies = [...this.#alive.values(), ...this.#unsettled];
    this.#alive.clear();
    for (const tenancy of tenancies) stop(tenancy);
    this.#watchSignal();
  }

  /** Listens only while there is something to cancel, so that the signal never pins an idle Leaser. */
  #watchSignal(): void {
    const signal = this.#signal;
    if (this.#alive.size || this.#unsettled.size) {
      if (signal?.aborted) return;
      this.#unwatch ??= onAbort(signal, (reason) => this.#evict((t) => t.abort(reason)));
    } else {
      this.#unwatch?.();
      this.#unwatch = undefined;
    }
  }
}
