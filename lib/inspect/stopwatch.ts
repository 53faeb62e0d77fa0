import { now } from '../host/clock.js';
import { young } from '../model/young.js';

/** Knows when the thread was not free, so that a stage is not blamed for waiting for it. */
export class Stopwatch {
  /** All the time so far that measured code has held the thread. */
  threadMs = 0;
  /** All the time so far that runs have stood back for the event loop. */
  pausedMs = 0;
  #turn: Promise<void> | undefined;

  /** A run stands back until `turn`. */
  readonly pause = young((turn: Promise<void>): void => {
    if (turn === this.#turn) return;
    this.#turn = turn;
    const since = now();
    void turn.then(() => (this.pausedMs += now() - since));
  });

  /** Starts to time code that holds the thread. The result stops it, and gives the time that no nested call took. */
  hold(): () => number {
    const since = now() - this.threadMs;
    return () => {
      const ms = now() - this.threadMs - since;
      this.threadMs += ms;
      return ms;
    };
  }
}
