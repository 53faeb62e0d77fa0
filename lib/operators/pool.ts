import { isThenable } from '../model/awaitable.js';
import { type Failure, failure, type Sink, type Wait } from '../model/sink.js';
import type { Awaitable, Callback } from '../model/types.js';
import { Call } from '../runtime/call.js';
import { EMPTY, END, Failed, Feed, type Polled } from '../runtime/feed.js';
import { probeOf } from '../runtime/node.js';
import type { Scope } from '../runtime/scope.js';
import { Ring } from '../structures/ring.js';

/** One call. Its result is `EMPTY` while it runs. */
export interface Job<T, R> {
  readonly value: T;
  readonly call: Call;
  result: R | Failed | typeof EMPTY;
}

/** Runs up to `limit` calls at once, and holds up to twice as many until they are delivered. */
export class Pool<T, R> extends Feed<Job<T, R>> implements Sink<T> {
  readonly #fn: Callback<T, Awaitable<R>>;
  readonly #limit: number;
  readonly #ordered: boolean;
  readonly #handsOnResults: boolean;
  readonly #scope: Scope;
  readonly #label: string;
  /** In delivery order: a job enters as it starts if order is kept, else as it finishes. */
  readonly #jobs = new Ring<Job<T, R>>();
  #index = 0;
  #running = 0;
  #undelivered = 0;
  /** Failures that the consumer has not yet moved past. While there is one, nothing starts. */
  #failures = 0;
  #tookFailure = false;
  /** The input's failure, which comes after all calls on earlier values. */
  #upstream: Failed | undefined;
  #ended = false;

  constructor(
    fn: Callback<T, Awaitable<R>>,
    limit: number,
    ordered: boolean,
    handsOnResults: boolean,
    scope: Scope,
    label: string,
  ) {
    super();
    this.#fn = probeOf(scope)?.callback(fn) ?? fn;
    this.#limit = limit;
    this.#ordered = ordered;
    this.#handsOnResults = handsOnResults;
    this.#scope = scope;
    this.#label = label;
  }

  get size(): number {
    return this.#undelivered - this.#running;
  }

  push(value: T): Wait {
    // The read was under way when a call failed.
    if (this.#failures) return this.#scope.after(this.#room(), () => this.push(value));
    const job: Job<T, R> = { value, call: new Call(this.#scope), result: EMPTY };
    if (this.#ordered) this.#jobs.push(job);
    this.#running++;
    this.#undelivered++;
    this.#call(job);
    return this.#room();
  }

  fail(failed: Failure): Wait {
    this.#failures++;
    this.#upstream = new Failed(failed);
    this.arrived.ring();
    return this.#room();
  }

  end(): void {
    this.#ended = true;
    this.arrived.ring();
  }

  poll(): Polled<Job<T, R>> {
    if (this.#tookFailure) this.#failures--;
    const item = this.#take();
    this.#tookFailure = item instanceof Failed;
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
    return job.result instanceof Failed ? job.result : job;
  }

  #call(job: Job<T, R>): void {
    const fn = this.#fn;
    const { call } = job;
    const finish = (result: R | Failed): undefined => {
      if (!this.#handsOnResults) call.finish();
      job.result = result;
      this.#running--;
      if (!this.#ordered) this.#jobs.push(job);
      this.arrived.ring();
      this.#wake();
    };
    const fail = (error: unknown): undefined => {
      call.finish();
      this.#failures++;
      finish(new Failed(failure(error, this.#label, job.value)));
    };
    try {
      const result = fn(job.value, this.#index++, call);
      if (isThenable(result)) void this.#scope.track(result, finish, fail);
      else finish(result);
    } catch (error) {
      fail(error);
    }
  }

  get #blocked(): boolean {
    return !!this.#failures || this.#running >= this.#limit || this.#undelivered >= 2 * this.#limit;
  }

  #room(): Wait {
    return this.#blocked ? this.space.waitWhile(() => this.#blocked) : undefined;
  }

  #wake(): void {
    if (!this.#blocked) this.space.ring();
  }
}
