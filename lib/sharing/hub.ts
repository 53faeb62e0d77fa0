import { SourceConsumedError } from '../model/errors.js';
import type { Result } from '../model/result.js';
import { type Failure, failure, type Sink, type Wait } from '../model/sink.js';
import { onAbort } from '../runtime/abort.js';
import { Bell } from '../runtime/bell.js';
import type { Node } from '../runtime/node.js';
import { Ring } from '../runtime/ring.js';
import { Execution } from '../runtime/execution.js';
import type { Scope } from '../runtime/scope.js';
import type { Buffering } from './options.js';
import { Subscriber } from './subscriber.js';

export interface HubSettings<T> extends Buffering {
  readonly signal: AbortSignal | undefined;
  readonly autoClose: boolean;
  readonly clone: ((value: T) => T) | undefined;
  readonly replay: number;
}

/** An async generator that is ready gives a value every two or three microtasks. */
const PATIENCE = 4;

/** The one run of a `FanOut`'s source, and the subscribers that it is copied to. */
export class Hub<T> implements Sink<T> {
  readonly subscribers = new Set<Subscriber<T>>();
  readonly #source: Node<T>;
  readonly #settings: HubSettings<T>;
  readonly #execution: Execution;
  readonly #recent = new Ring<T>();
  readonly #joined = new Bell();
  readonly #tick = Promise.resolve();
  /** How many more microtasks may pass without a value before the subscribers are woken. */
  #patience = 0;
  #label = 'FanOut';
  #started = false;
  /** Whether the source has stopped short: at a failure, or because the last subscriber left. */
  #cutOff = false;
  /** Set when the source's run has ended clean. */
  #outcome: Result<void> | undefined;

  constructor(source: Node<T>, settings: HubSettings<T>) {
    this.#source = source;
    this.#settings = settings;
    this.#execution = new Execution({ signal: settings.signal }, (outcome) => {
      this.#outcome = outcome;
      for (const subscriber of this.subscribers) this.#dismiss(subscriber);
    });
  }

  get closed(): boolean {
    return this.#execution.scope.closed || !!this.#settings.signal?.aborted;
  }

  subscribe(scope: Scope, label: string): Subscriber<T> {
    const { buffer, overflow, signal, autoClose } = this.#settings;
    const subscriber = new Subscriber<T>(scope, label, buffer + this.#recent.size, overflow);
    scope.onClose(onAbort(signal, () => scope.run.abort(signal?.reason)));
    for (const value of this.#recent.toArray()) this.#give(subscriber, value);
    if (!this.#started) {
      // The source's stages report to the monitor of the run that starts them.
      this.#execution.scope.probe = scope.probe;
      this.#label = label;
      // With nobody subscribed yet, a first item that is ready waits for all of this tick's.
      this.#start();
    }
    if (this.closed) {
      subscriber.end(this.#refusal(subscriber));
      return subscriber;
    }

    this.subscribers.add(subscriber);
    this.#joined.ring();
    subscriber.intake.onClose(() => {
      this.subscribers.delete(subscriber);
      subscriber.space.ring();
    });
    // Decided a microtask later, so that `flatMapLatest` can replace the only subscriber.
    subscriber.intake.defer(() => autoClose && !this.subscribers.size && this.#closeWith(scope));
    return subscriber;
  }

  close(): Promise<void> {
    const closing = this.#execution.close();
    if (!this.#started) this.#start();
    return closing;
  }

  push(value: T): Wait {
    if (!this.subscribers.size) return this.#hold(() => this.push(value));
    this.#cutOff = false;
    let pause = false;
    for (const subscriber of this.subscribers) pause = this.#give(subscriber, value) || pause;
    if (this.#settings.replay) this.#remember(value);
    if (pause) return this.#room();
    if (!this.#patience) void this.#tick.then(this.#linger);
    this.#patience = PATIENCE;
    return undefined;
  }

  fail(failed: Failure): Wait {
    if (!this.subscribers.size) return this.#hold(() => this.fail(failed));
    this.#cutOff = true;
    for (const subscriber of this.subscribers) void subscriber.fail(failed);
    return this.#room();
  }

  #start(): void {
    this.#started = true;
    this.#execution.start(this.#source, this, this.#label);
  }

  /** Closes as a part of the last subscriber's run, and so within that run's grace period. */
  #closeWith(last: Scope): Promise<void> {
    if (this.closed) return this.close();
    this.#cutOff = true;
    const closing = this.close();
    void this.#execution.grace.follow(last.run.grace, closing);
    return closing;
  }

  /** Tells whether the source should pause for this subscriber. */
  #give(subscriber: Subscriber<T>, value: T): boolean {
    const { clone } = this.#settings;
    if (!clone) return subscriber.offer(value);
    try {
      return subscriber.offer(clone(value));
    } catch (error) {
      void subscriber.fail(failure(error, this.#label, value));
      return true;
    }
  }

  #remember(value: T): void {
    const { clone, replay } = this.#settings;
    try {
      // The source may go on to change its object.
      this.#recent.push(clone ? clone(value) : value);
    } catch {
      // It fails again, as a failure, for each late subscriber.
      this.#recent.push(value);
    }
    if (this.#recent.size > replay) this.#recent.shift();
  }

  /** Keeps an item that arrived while nobody listens for the next subscriber. */
  #hold(deliver: () => Wait): Wait {
    return this.#execution.scope.after(this.#joined.wait(), deliver);
  }

  /** Waking every subscriber costs more than a value does, so values in quick succession share it. */
  readonly #linger = (): void => {
    if (--this.#patience) void this.#tick.then(this.#linger);
    else this.#wake();
  };

  #wake(): void {
    for (const subscriber of this.subscribers) subscriber.arrived.ring();
  }

  async #room(): Promise<void> {
    this.#wake();
    for (const subscriber of this.subscribers) {
      while (subscriber.blocking) await subscriber.space.wait();
    }
    while (!this.subscribers.size) await this.#joined.wait();
  }

  #dismiss(subscriber: Subscriber<T>): void {
    const { broken } = this.#execution;
    const outcome = this.#outcome;
    if (outcome?.ok === false && broken?.error !== outcome.error) {
      subscriber.intake.run.abort(outcome.error);
    } else {
      // Also for a subscriber that leaves before it has read that far.
      subscriber.intake.run.broken ??= broken;
      subscriber.end(broken ?? this.#refusal(subscriber));
    }
  }

  /** To a `retry`, a normal end would turn the failure that it is retrying into a short success. */
  #refusal(subscriber: Subscriber<T>): Failure | undefined {
    if (!this.#cutOff || !subscriber.intake.isRetry) return undefined;
    const message = 'A FanOut runs its source only once. To retry it, put retry inside the FanOut.';
    return failure(new SourceConsumedError(message), this.#label);
  }
}
