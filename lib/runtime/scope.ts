import { isObject, noop } from '../model/awaitable.js';
import type { Failure, Wait } from '../model/sink.js';
import { Bell } from './bell.js';
import type { Grace } from './grace.js';
import type { Pacer } from './pacer.js';
import { type Cancel, startTimer } from './timer.js';
import { Trampoline } from './trampoline.js';

/** For walks through the tree. Not a run's own, so that closing never waits behind a deep push. */
const stack = new Trampoline();

/** What all the scopes of one run share. */
export interface RunState {
  readonly pacer: Pacer;
  readonly grace: Grace;
  readonly stack: Trampoline;
  /** The first error in clean-up. */
  broken: Failure | undefined;
  abort(reason: unknown): void;
}

/**
 * The lifetime of a part of a run. Scopes form a tree, and each moves one way: open, closed (no
 * further read, call or item), clean (its busy work, clean-ups and children are done).
 */
export class Scope {
  readonly run: RunState;
  closed = false;
  /** What the signals of work in this scope abort with. */
  reason: unknown;
  /** The `Probe` of the stage that runs here, if the run has a monitor. Children inherit it. */
  probe: unknown;
  /** Whether `retry` has run this part before. Children inherit it. */
  isRetry = false;
  readonly #onClean: () => void;
  #hooks: Set<() => void> | undefined;
  /** What keeps it from being clean: being open, each child and each clean-up. */
  #holds = 1;
  #busy = 0;
  /** Rings when busy work has ended, and when the scope is clean. */
  #changed: Bell | undefined;

  constructor(run: RunState, onClean: () => void) {
    this.run = run;
    this.#onClean = onClean;
  }

  /** A scope that closes with this one, or earlier. This one is not clean until it is. */
  child(): Scope {
    const release = this.hold();
    const child = new Scope(this.run, () => {
      detach();
      void stack.call(release);
    });
    const detach = this.onClose(() => void stack.call(() => child.close(this.reason)));
    child.probe = this.probe;
    child.isRetry = this.isRetry;
    return child;
  }

  /** Cuts the work in this scope short. */
  close(reason?: unknown): void {
    if (this.#shut(reason)) void this.#windDown();
  }

  /** Closes the scope because its work has returned. With nothing to wait for, it is clean at once. */
  end(): void {
    if (this.#busy) this.close();
    else if (this.#shut()) this.#release();
  }

  /** Over when the scope is clean. */
  clean(): Wait {
    return this.#holds ? (this.#changed ??= new Bell()).waitWhile(() => this.#holds) : undefined;
  }

  /** Calls `hook` as the scope closes, or now if it has. A hook must not throw. */
  onClose(hook: () => void): Cancel {
    if (this.closed) {
      hook();
      return noop;
    }
    const hooks = (this.#hooks ??= new Set()).add(hook);
    return () => hooks.delete(hook);
  }

  /** Keeps the scope from being clean until the returned function is called. */
  hold(): () => void {
    if (!this.#holds) return noop;
    this.#holds++;
    return () => this.#release();
  }

  /**
   * Runs `task` as a clean-up once the scope has closed: on a microtask of its own and in the async
   * context of this call, never inside somebody's `abort()`.
   */
  defer(task: () => unknown): Cancel {
    const closing = new Bell();
    let release: () => void;
    void closing.wait().then(() => {
      void this.cleanUp(task, (error) => this.#isCancellation(error));
      release();
    });
    return this.onClose(() => {
      release = this.hold();
      closing.ring();
    });
  }

  /** Runs `task` now. It is awaited in full unless the run aborts, and its error breaks the run. */
  async cleanUp(task: () => unknown, excuses?: (error: unknown) => boolean): Promise<void> {
    const leftBehind = !this.#holds;
    const attempt = async (): Promise<void> => {
      try {
        await task();
      } catch (error) {
        if (leftBehind || excuses?.(error)) return;
        this.run.broken ??= { error, stage: '', input: undefined, fatal: true };
      }
    };
    const release = this.hold();
    await this.run.grace.wait(attempt(), Infinity);
    release();
  }

  /** Continues when `wait` is over, which may be now, unless the scope has closed by then. */
  after(wait: Wait, next: () => Wait): Wait {
    if (wait) return wait.then(() => (this.closed ? undefined : next()));
    return this.closed ? undefined : next();
  }

  /** Waits for a user's promise, as busy work: closing the scope gives it the grace period. */
  track<T>(
    work: PromiseLike<T>,
    onValue: (value: T) => Wait,
    onError: (error: unknown) => Wait,
  ): Promise<void> {
    this.#busy++;
    return Promise.resolve(work).then(
      (value) => {
        this.#rest();
        return onValue(value);
      },
      (error: unknown) => {
        this.#rest();
        return onError(error);
      },
    );
  }

  /** A timer that closing the scope cancels. */
  timer(ms: number, fire: () => unknown): Cancel {
    const stop = startTimer(ms, () => {
      detach();
      fire();
    });
    const detach = this.onClose(stop);
    return () => {
      stop();
      detach();
    };
  }

  /** Over after `ms`, or as soon as the scope closes. */
  sleep(ms: number): Promise<void> {
    return new Promise((resolve) => {
      const detach = this.onClose(resolve);
      this.timer(ms, () => resolve(detach()));
    });
  }

  #shut(reason?: unknown): boolean {
    if (this.closed) return false;
    this.closed = true;
    this.reason = reason;
    if (this.#hooks) for (const hook of this.#hooks) hook();
    this.#hooks = undefined;
    return true;
  }

  async #windDown(): Promise<void> {
    // A callback may have closed its own scope. It counts as busy only once it has returned.
    await Promise.resolve();
    if (this.#busy) {
      await this.run.grace.wait((this.#changed ??= new Bell()).waitWhile(() => this.#busy));
    }
    this.#release();
  }

  #rest(): void {
    if (!--this.#busy && this.closed) this.#changed?.ring();
  }

  #release(): void {
    if (--this.#holds) return;
    this.#changed?.ring();
    this.#onClean();
  }

  /** Work whose signal has aborted often throws that back while it cleans up. */
  #isCancellation(error: unknown): boolean {
    if (error === undefined) return false;
    return error === this.reason || (isObject(error) && error.name === 'AbortError');
  }
}
