import { EMPTY, END, Feed, type Polled } from '../flow/feed.js';
import { Held } from '../flow/gate.js';
import { probeOf } from '../graph/probe.js';
import { Call } from '../lifetime/call.js';
import type { Scope } from '../lifetime/scope.js';
import { isThenable } from '../model/awaitable.js';
import { type Failure, failure, type Sink, type Wait } from '../model/sink.js';
import type { Awaitable, Callback } from '../model/types.js';
import { Ring } from '../structures/ring.js';

/** One call. Its result is `EMPTY` while it runs. */
export interface Job<T, R> {
  readonly value: T;
  readonly call: Call;
  result: R | Held | typeof EMPTY;
}

/** Runs up to `limit` calls at once, and holds up to twice as many until they are delivered. */
export class Pool<T, R> extends Feed<Job<T, R>> implements Sink<T> {
  readonly #fn: Callback<T, Awaitable<R>>;
  readonly #limit: number;
  readonly #ordered: boolean;
  readonly #handsOnResults: boolean;
  readonly #label: string;
  /** In delivery order: a job enters as it starts if order is kept, else as it finishes. */
  readonly #jobs = new Ring<Job<T, R>>();
  #index = 0;
  #running = 0;
  #undelivered = 0;
  /** The input's failure, which comes after all calls on earlier values. */
  #upstream: Held | undefined;
  #ended = false;

  constructor(
    fn: Callback<T, Awaitable<R>>,
    limit: number,
    ordered: boolean,
    handsOnResults: boolean,
    scope: Scope,
    label: string,
  ) {
    super(scope);
    this.#fn = probeOf(scope)?.callback(fn) ?? fn;
    this.#limit = limit;
    this.#ordered = ordered;
    this.#handsOnResults = handsOnResults;
    this.#label = label;
  }

  get size(): number {
    return this.#undelivered - this.#running;
  }

  push(value: T): Wait {
    // The read was under way when a call failed.
    if (this.failures) return this.scope.after(this.ready(), () => this.push(value));
    const job: Job<T, R> = { value, call: new Call(this.scope), result: EMPTY };
    if (this.#ordered) this.#jobs.push(job);
    this.#running++;
    this.#undelivered++;
    this.#call(job);
    return this.ready();
  }

  fail(failed: Failure): Wait {
    this.#upstream = this.hold(failed);
    this.arrived.notify();
    return this.ready();
  }

  end(): void {
    this.#ended = true;
    this.arrived.notify();
  }

  poll(): Polled<Job<T, R>> {
    const item = this.#take();
    this.#wake();
    return item;
  }

  #take(): Polled<Job<T, R>> {
    if (!this.#undelivered) {
      const last = this.#upstream ?? (this.#ended ? END : EMPTY);
      this.#upstream = undefined;
      return last;
    }
    if (!this.#jobs.size || this.#jobs.at(0).result === EMPTY) return EMPTY;
    const job = this.#jobs.shift();
    this.#undelivered--;
    // Not before: a result that is thrown away may hold something that its signal releases.
    job.call.finish();
    return job.result instanceof Held ? job.result : job;
  }

  #call(job: Job<T, R>): void {
    const fn = this.#fn;
    const { call } = job;
    const finish = (result: R | Held): undefined => {
      if (!this.#handsOnResults) call.finish();
      job.result = result;
      this.#running--;
      if (!this.#ordered) this.#jobs.push(job);
      this.arrived.notify();
      this.#wake();
    };
    const fail = (error: unknown): undefined => {
      call.finish();
      finish(this.hold(failure(error, this.#label, job.value)));
    };
    try {
      const result = fn(job.value, this.#index++, call);
      if (isThenable(result)) void this.scope.track(result, finish, fail);
      else finish(result);
    } catch (error) {
      fail(error);
    }
  }

  protected override paused(): unknown {
    return this.failures || this.#running >= this.#limit || this.#undelivered >= 2 * this.#limit;
  }

  #wake(): void {
    if (!this.paused()) this.space.notify();
  }
}
