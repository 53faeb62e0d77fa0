import type { Tally } from './tally.js';

/** Below this share of its own, a wait was only a place in the queue behind other stages' code. */
const OWN_SHARE = 0.15;

/** What the spans of one monitor share. */
export class Stopwatch {
  /** All the time so far that measured code has held the thread. */
  threadMs = 0;
}

/** A stretch of one stage's work. It may be started again after it has stopped. */
export class Span {
  readonly #tally: Tally;
  readonly #watch: Stopwatch;
  /** `undefined` while it is stopped. */
  #startedAt: number | undefined;
  /** The watch's reading when this span last gave up the thread. `undefined` while it holds it. */
  #threadMs: number | undefined;

  constructor(tally: Tally, watch: Stopwatch) {
    this.#tally = tally;
    this.#watch = watch;
  }

  /** Starts work that holds the thread, until `suspend` or `stop`. */
  run(): void {
    this.#startedAt = performance.now();
    this.#threadMs = undefined;
    this.#tally.begin(this.#startedAt);
  }

  /** Starts work during which other stages may run. */
  wait(): void {
    if (this.#startedAt !== undefined) return;
    this.run();
    this.#threadMs = this.#watch.threadMs;
  }

  /** The work goes on, but has given up the thread. */
  suspend(): void {
    if (this.#startedAt === undefined) return;
    this.#threadMs = this.#watch.threadMs += performance.now() - this.#startedAt;
  }

  stop(): void {
    const startedAt = this.#startedAt;
    if (startedAt === undefined) return;
    this.#startedAt = undefined;
    const elapsed = performance.now() - startedAt;
    const own = elapsed - (this.#watch.threadMs - (this.#threadMs ?? this.#watch.threadMs));
    if (this.#threadMs === undefined) this.#watch.threadMs += elapsed;
    this.#tally.end(startedAt, own < elapsed * OWN_SHARE ? Math.max(0, own) : elapsed);
  }
}
