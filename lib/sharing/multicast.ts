import { Execution } from '../graph/execution.js';
import { type Body, type Node, stage } from '../graph/node.js';
import { PROBE, probeOf } from '../graph/probe.js';
import { onAbort } from '../host/signal.js';
import { successors, withinMicrotasks } from '../lifetime/handover.js';
import { ATTEMPT } from '../lifetime/retry.js';
import type { RunState, Scope } from '../lifetime/scope.js';
import { noop } from '../model/awaitable.js';
import { SourceConsumedError } from '../model/errors.js';
import { type Cancel, type Failure, failure, lastFailure, type Sink } from '../model/sink.js';
import type { Wait } from '../model/wait.js';
import { young } from '../model/young.js';
import { Condition } from '../structures/condition.js';
import type { Sharing } from './options.js';
import { Replay } from './replay.js';
import { Subscriber } from './subscriber.js';
import { startAfter } from './succession.js';

export interface MulticastSettings<T> extends Sharing<T> {
  readonly signal?: AbortSignal | undefined;
  /** How long the source rests with no subscriber before it is stopped. */
  readonly lingerMs: number;
  /** Whether another run of the source will serve those who come too late for this one. */
  readonly restarts?: boolean;
}

/** The node that subscribers read. The source's streams belong to its own run, and not to theirs. */
export function sharedStage<T>(operator: string, source: Node<T>, body: Body<T>): Node<T> {
  return { ...stage(operator, [], [source], body), resources: undefined };
}

/** An async generator that is ready gives a value every two or three microtasks. */
const QUIET_MICROTASKS = 4;

/** One run of a shared source, and the subscribers that it is copied to. */
export class Multicast<T> implements Sink<T> {
  readonly subscribers = new Set<Subscriber<T>>();
  readonly #source: Node<T>;
  readonly #settings: MulticastSettings<T>;
  readonly #execution: Execution;
  readonly #replay: Replay<T>;
  /** Notified when a subscriber joins, or moves past a failure. */
  readonly #wanted = new Condition();
  readonly #tick = Promise.resolve();
  /** How many more microtasks may pass without a value before the subscribers are woken. */
  #microtasksLeft = 0;
  #label = 'FanOut';
  #started = false;
  /** Whether the source has stopped short: at a failure, or because the last subscriber left. */
  #cutOff = false;
  /** The failure that was the source's last item so far, if later subscribers need to know of it. */
  #last: Failure | undefined;
  /** The clean-up of the source's run before this one. */
  readonly #previous: Wait;
  #cancelStop: Cancel = noop;
  /** The run of the subscriber that left last. */
  #lastRun: RunState | undefined;
  /** The subscribers that have left it, and wait for it to close. */
  readonly #closers = new Set<Scope>();
  /** Whether `close` has been called, which waits for the clean-up in full. */
  #ownerWaits = false;

  constructor(source: Node<T>, settings: MulticastSettings<T>, previous?: Wait) {
    this.#source = source;
    this.#settings = settings;
    this.#previous = previous;
    this.#replay = new Replay(settings, (subscriber, value) => this.#give(subscriber, value));
    const onSuppressed = (error: unknown): void => {
      const [first] = this.subscribers;
      (first?.intake.run ?? this.#lastRun)?.suppress(error);
    };
    this.#execution = new Execution({ signal: settings.signal, onSuppressed }, () => {
      for (const subscriber of this.subscribers) this.#dismiss(subscriber);
      if (settings.restarts) this.#replay.clear();
    });
    this.#execution.onAbort = young((reason) => this.#passOn(reason));
  }

  get closed(): boolean {
    return this.#execution.scope.closed || !!this.#settings.signal?.aborted;
  }

  /** Over when the source has been closed. */
  clean(): Wait {
    return this.#execution.scope.clean();
  }

  subscribe(scope: Scope, label: string): Subscriber<T> {
    const { buffer, overflow, signal } = this.#settings;
    const subscriber = new Subscriber<T>(scope, label, buffer + this.#replay.size, overflow);
    subscriber.onPassed = young(() => this.#wanted.notify());
    subscriber.cameTooLate = !!this.#last;
    this.#replay.join(subscriber);
    this.#cancelStop();
    if (!this.#started) {
      // The source's stages report to the monitor of the run that starts them.
      this.#execution.scope.set(PROBE, probeOf(scope));
      this.#label = label;
      // With nobody subscribed yet, a first item that is ready waits for all of this tick's.
      this.#start();
    }
    // For when the source has ended, and the subscriber still has items to read.
    if (!scope.closed) scope.onClose(onAbort(signal, (reason) => scope.abort(reason)));
    if (this.closed) {
      const { outcome } = this.#execution;
      if (outcome?.ok === false) scope.abort(outcome.error);
      else subscriber.end(this.#ending(subscriber));
      return subscriber;
    }

    this.subscribers.add(subscriber);
    this.#wanted.notify();
    subscriber.intake.onClose(() => {
      this.subscribers.delete(subscriber);
      this.#replay.leave(subscriber);
      subscriber.space.notify();
      this.#lastRun = scope.run;
      this.#linger(subscriber.intake);
    });
    return subscriber;
  }

  close(): Promise<void> {
    this.#ownerWaits = true;
    if (!this.closed && !this.#last?.ended) this.#last = undefined;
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
    if (this.#last) this.#goOn();
    let pause = false;
    for (const subscriber of this.subscribers) pause = this.#give(subscriber, value) || pause;
    if (this.#settings.replay) this.#replay.remember(value);
    if (pause) return this.#room();
    if (!this.#microtasksLeft) void this.#tick.then(this.#wakeSoon);
    this.#microtasksLeft = QUIET_MICROTASKS;
    return undefined;
  }

  fail(failed: Failure): Wait {
    if (!this.subscribers.size) return this.#failUnheard(failed);
    this.#cutOff = true;
    if (this.#last) this.#goOn();
    if (this.#settings.restarts ? failed.ended : this.#settings.replay) this.#last = failed;
    for (const subscriber of this.subscribers) void subscriber.fail(failed);
    if (!(this.#settings.restarts && this.#last)) return this.#room();
    this.#replay.withhold();
    return this.#room().then(() => void this.#seeIfOver(failed));
  }

  /** Only a part of the source may have ended, such as an inner. Then the whole does not end next. */
  async #seeIfOver(failed: Failure): Promise<void> {
    const isSettled = (): boolean => this.closed || this.#last !== failed;
    let cleaning: Wait;
    do {
      await cleaning;
      await withinMicrotasks(isSettled);
      // Its end may come behind a clean-up that takes real time.
    } while (!isSettled() && (cleaning = this.#execution.grace.next()));
    if (!isSettled()) this.#releaseReplay();
  }

  #releaseReplay(): void {
    this.#replay.release();
    this.#wake();
  }

  #start(): void {
    this.#started = true;
    startAfter(this.#previous, this.#execution, this.#source, this, this.#label);
  }

  /** Stops the source in time, unless it has a subscriber by then. `left` is the one that has left. */
  #linger(left: Scope): void {
    const { lingerMs } = this.#settings;
    if (lingerMs && !this.#execution.outcome) {
      const stop = (): unknown => this.#stop().catch((error: unknown) => left.run.suppress(error));
      if (!this.subscribers.size) this.#cancelStop = this.#execution.scope.timer(lingerMs, stop);
      return;
    }
    // `flatMapLatest` may be replacing the only subscriber, and must not wait for this.
    const replaced = successors();
    void (replaced ? left.run.scope : left).cleanUp(async () => {
      await replaced;
      if (!this.subscribers.size) await this.#closeWith(left);
    });
  }

  /** Aborts the runs that depend on an aborted source, and gives it the longest of their grace periods. */
  #passOn(reason: unknown): void {
    const scopes = Array.from(this.subscribers, ({ scope }) => scope);
    // A FanOut's own signal is for its subscribers, and no longer for those who have left.
    const told = this.#settings.signal?.aborted ? scopes : [...scopes, ...this.#closers];
    const { grace } = this.#execution;
    grace.ms = told.reduce((longest, { run }) => Math.max(longest, run.grace.ms), grace.ms);
    for (const scope of told) scope.abort(reason);
  }

  /** The last failure was not the end of the source after all. */
  #goOn(): void {
    this.#last = undefined;
    this.#releaseReplay();
    for (const subscriber of this.subscribers) subscriber.cameTooLate = false;
  }

  /** Closes as a part of the runs that have left last, and so within the longest grace period of those. */
  async #closeWith(last: Scope): Promise<void> {
    const execution = this.#execution;
    const { grace } = execution;
    if (this.#ownerWaits || execution.scope.isClean) return this.#stop();
    this.#cutOff ||= !this.closed;
    const closing = this.#stop();
    grace.ms = Math.max(this.#closers.size ? grace.ms : 0, last.run.grace.ms);
    this.#closers.add(last);
    void last.run.grace.wait(closing, Infinity).then((finished) => {
      this.#closers.delete(last);
      if (!this.#closers.size && !finished) grace.expire();
    });
    await closing;
    // It may have been closing by itself, and nobody else is left to hear of that error.
    if (execution.broken && !execution.outcome) throw execution.broken.error;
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

  /** A source that is lost while it lingers is stopped, so that the next subscriber starts it afresh. */
  #failUnheard(failed: Failure): Wait {
    const { restarts, lingerMs } = this.#settings;
    const run = this.#lastRun;
    if (!(restarts && lingerMs && failed.ended && run)) return this.#hold(() => this.fail(failed));
    run.suppress(failed.error);
    return void this.#stop().catch((error: unknown) => run.suppress(error));
  }

  /** Keeps an item that arrived while nobody listens for the next subscriber. */
  #hold(deliver: () => Wait): Wait {
    return this.#execution.scope.after(this.#wanted.wait(), deliver);
  }

  /** Waking every subscriber costs more than a value does, so values in quick succession share it. */
  readonly #wakeSoon = young((): void => {
    if (--this.#microtasksLeft) void this.#tick.then(this.#wakeSoon);
    else this.#wake();
  });

  #wake(): void {
    for (const subscriber of this.subscribers) subscriber.arrived.notify();
  }

  /**
   * Behind a failure, the source reads on once one subscriber has moved past it. To wait for all would
   * stall a join, where one branch holds the failure until the other has its next value.
   */
  async #room(): Promise<void> {
    this.#wake();
    for (const subscriber of this.subscribers) {
      while (subscriber.blocking) await subscriber.space.wait();
    }
    while (!this.#isWanted()) await this.#wanted.wait();
  }

  #isWanted(): boolean {
    for (const subscriber of this.subscribers) if (subscriber.wanting) return true;
    return false;
  }

  #dismiss(subscriber: Subscriber<T>): void {
    const { broken } = this.#execution;
    // Also for a subscriber that leaves before it has read that far.
    subscriber.intake.run.broken ??= broken;
    subscriber.end(broken ?? this.#ending(subscriber));
  }

  /** A normal end would pass a replay that stopped at a failure, or a retry, off as a success. */
  #ending(subscriber: Subscriber<T>): Failure | undefined {
    if (this.#settings.restarts) return undefined;
    if (!this.#cutOff || !subscriber.intake.get(ATTEMPT)?.repeated) {
      return subscriber.cameTooLate ? this.#last : undefined;
    }
    const message =
      'A FanOut runs its source only once. To retry it, put retry inside the FanOut, or use share.';
    return lastFailure(new SourceConsumedError(message), this.#label);
  }
}
