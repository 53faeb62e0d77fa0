import { Execution } from '../graph/execution.js';
import type { Node } from '../graph/node.js';
import { PROBE, probeOf } from '../graph/probe.js';
import { successors } from '../lifetime/handover.js';
import { ATTEMPT } from '../lifetime/retry.js';
import type { RunState, Scope } from '../lifetime/scope.js';
import { SourceConsumedError } from '../model/errors.js';
import type { Result } from '../model/result.js';
import { type Failure, failure, lastFailure, type Sink, type Wait } from '../model/sink.js';
import { Condition } from '../structures/condition.js';
import { Ring } from '../structures/ring.js';
import type { Buffering } from './options.js';
import { Subscriber } from './subscriber.js';

export interface MulticastSettings<T> extends Buffering {
  readonly signal: AbortSignal | undefined;
  readonly autoClose: boolean;
  readonly clone: ((value: T) => T) | undefined;
  readonly replay: number;
}

/** An async generator that is ready gives a value every two or three microtasks. */
const QUIET_MICROTASKS = 4;

/** The one run of a `FanOut`'s source, and the subscribers that it is copied to. */
export class Multicast<T> implements Sink<T> {
  readonly subscribers = new Set<Subscriber<T>>();
  readonly #source: Node<T>;
  readonly #settings: MulticastSettings<T>;
  readonly #execution: Execution;
  readonly #recent = new Ring<T>();
  readonly #joined = new Condition();
  readonly #tick = Promise.resolve();
  /** How many more microtasks may pass without a value before the subscribers are woken. */
  #microtasksLeft = 0;
  #label = 'FanOut';
  #started = false;
  /** Whether the source has stopped short: at a failure, or because the last subscriber left. */
  #cutOff = false;
  /** The failure that the replay stops at, and the subscribers that came after it. */
  #last: { failure: Failure; late: WeakSet<Subscriber<T>> } | undefined;
  /** The run of the subscriber that left last. */
  #lastRun: RunState | undefined;
  /** Set when the source's run has ended clean. */
  #outcome: Result<void> | undefined;

  constructor(source: Node<T>, settings: MulticastSettings<T>) {
    this.#source = source;
    this.#settings = settings;
    const onSuppressed = (error: unknown): void => {
      const [first] = this.subscribers;
      (first?.intake.run ?? this.#lastRun)?.suppress(error);
    };
    this.#execution = new Execution({ signal: settings.signal, onSuppressed }, (outcome) => {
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
    scope.abortOn(signal);
    for (const value of this.#recent.toArray()) this.#give(subscriber, value);
    this.#last?.late.add(subscriber);
    if (!this.#started) {
      // The source's stages report to the monitor of the run that starts them.
      this.#execution.scope.set(PROBE, probeOf(scope));
      this.#label = label;
      // With nobody subscribed yet, a first item that is ready waits for all of this tick's.
      this.#start();
    }
    if (this.closed) {
      subscriber.end(this.#ending(subscriber));
      return subscriber;
    }

    this.subscribers.add(subscriber);
    this.#joined.notify();
    subscriber.intake.onClose(() => {
      this.subscribers.delete(subscriber);
      subscriber.space.notify();
      this.#lastRun = scope.run;
      if (!autoClose) return;
      // `flatMapLatest` may be replacing the only subscriber, and must not wait for this.
      const replaced = successors();
      void (replaced ? scope.run.scope : subscriber.intake).cleanUp(async () => {
        await replaced;
        if (!this.subscribers.size) await this.#closeWith(scope);
      });
    });
    return subscriber;
  }

  close(): Promise<void> {
    if (!this.closed && !this.#last?.failure.ended) this.#last = undefined;
    return this.#stop();
  }

  #stop(): Promise<void> {
    const closing = this.#execution.close();
    if (!this.#started) this.#start();
    return closing;
  }

  push(value: T): Wait {
    if (!this.subscribers.size) return this.#hold(() => this.push(value));
    this.#cutOff = false;
    this.#last = undefined;
    let pause = false;
    for (const subscriber of this.subscribers) pause = this.#give(subscriber, value) || pause;
    if (this.#settings.replay) this.#remember(value);
    if (pause) return this.#room();
    if (!this.#microtasksLeft) void this.#tick.then(this.#linger);
    this.#microtasksLeft = QUIET_MICROTASKS;
    return undefined;
  }

  fail(failed: Failure): Wait {
    if (!this.subscribers.size) return this.#hold(() => this.fail(failed));
    this.#cutOff = true;
    if (this.#settings.replay) this.#last = { failure: failed, late: new WeakSet() };
    for (const subscriber of this.subscribers) void subscriber.fail(failed);
    return this.#room();
  }

  #start(): void {
    this.#started = true;
    this.#execution.start(this.#source, this, { operator: this.#label });
  }

  /** Closes as a part of the last subscriber's run, and so within that run's grace period. */
  #closeWith(last: Scope): Promise<void> {
    if (this.closed) return this.#stop();
    this.#cutOff = true;
    const closing = this.#stop();
    const { grace } = this.#execution;
    grace.ms = last.run.grace.ms;
    void last.run.grace.wait(closing, Infinity).then((finished) => finished || grace.expire());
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
    if (--this.#microtasksLeft) void this.#tick.then(this.#linger);
    else this.#wake();
  };

  #wake(): void {
    for (const subscriber of this.subscribers) subscriber.arrived.notify();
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
      subscriber.end(broken ?? this.#ending(subscriber));
    }
  }

  /** A normal end would pass a replay that stopped at a failure, or a retry, off as a success. */
  #ending(subscriber: Subscriber<T>): Failure | undefined {
    if (!this.#cutOff || !subscriber.intake.get(ATTEMPT)?.repeated) {
      const last = this.#last;
      return last?.late.has(subscriber) ? last.failure : undefined;
    }
    const message = 'A FanOut runs its source only once. To retry it, put retry inside the FanOut.';
    return lastFailure(new SourceConsumedError(message), this.#label);
  }
}
