import { now } from '../host/clock.js';
import type { Stopwatch } from './stopwatch.js';
import type { Tally } from './tally.js';

/** Below this share of its own, a wait was only a place in the queue behind other stages' code. */
const OWN_SHARE = 0.15;

/** A stretch of one stage's work. It may be started again after it has stopped. */
export class Span {
  readonly #tally: Tally;
  readonly #watch: Stopwatch;
  /** `undefined` while it is stopped. */
  #startedAt: number | undefined;
  /** The watch's readings at the start. Time that this span holds the thread moves the first on. */
  #threadMs = 0;
  #pausedMs = 0;

  constructor(tally: Tally, watch: Stopwatch) {
    this.#tally = tally;
    this.#watch = watch;
  }

  start(): void {
    if (this.#startedAt !== undefined) return;
    this.#startedAt = now();
    this.#threadMs = this.#watch.threadMs;
    this.#pausedMs = this.#watch.pausedMs;
    this.#tally.begin(this.#startedAt);
  }

  /** Its work holds the thread until the returned function is called. */
  hold(): () => void {
    const release = this.#watch.hold();
    return () => {
      const ms = release();
      this.#threadMs += ms;
      this.#tally.threadMs += ms;
    };
  }

  /** Calls `work`, which holds the thread until it returns. */
  holding<R>(work: () => R): R {
    const release = this.hold();
    try {
      return work();
    } finally {
      release();
    }
  }

  /** @param paced Whether the work is a loop, which the pacer may have held up. */
  stop(paced = false): void {
    const startedAt = this.#startedAt;
    if (startedAt === undefined) return;
    this.#startedAt = undefined;
    const paused = paced ? this.#watch.pausedMs - this.#pausedMs : 0;
    const elapsed = now() - startedAt - paused;
    const own = elapsed - (this.#watch.threadMs - this.#threadMs);
    this.#tally.end(startedAt, Math.max(0, own < elapsed * OWN_SHARE ? own : elapsed));
  }
}
