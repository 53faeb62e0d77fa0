import type { Wait } from '../model/sink.js';

/** A run that has gone on this long asks the event loop for a turn, and works on meanwhile. */
const ASK_AFTER_MS = 4;
/** If the turn has not come this much later, the loop is blocked and runs stand back. */
const YIELD_AFTER_MS = 5;
/** What a run may still use then, so that a busy neighbour cannot starve it. */
const SHARE_MS = 0.5;
/** Reading the clock costs as much as several items, so quick items share one reading. */
const MAX_STRIDE = 64;
/**
 * After a reading that came too late, this many quick items in a row are timed one by one. A quick
 * burst may only be filling a buffer for a slow consumer.
 */
const PROBATION = 2048;

// Taken at load, so that fake timers neither stop the pacer nor trigger it.
const clock = performance;
const realTimeout = setTimeout;

/** The turn that has been asked for and has not come yet. All runs share it. */
let turn: Promise<void> | undefined;
let askedAt = 0;

/** Resolves after a whole round of the event loop. In Node, one task can come before the timers. */
export function nextTurn(): Promise<void> {
  return nextTask().then(nextTask);
}

function nextTask(): Promise<void> {
  return new Promise((resolve) => {
    if (typeof MessageChannel === 'undefined') return void realTimeout(resolve);
    // Unlike a timer, a message is not delayed by nesting or in a background tab.
    const { port1, port2 } = new MessageChannel();
    port1.onmessage = () => resolve(port1.close());
    port2.postMessage(0);
  });
}

/** Keeps the event loop turning beside a run that never has to wait. */
export class Pacer {
  /** Told when the run stands back, and until when. */
  onPause: ((turn: Promise<void>) => void) | undefined;
  #countdown = 1;
  #probation = 0;
  #stride = 1;
  #checkedAt = 0;
  /** When this run first saw `#turn` as the pending turn. */
  #since = 0;
  #turn: Wait | null = null;

  /** Every loop passes each item's wait through here. Returns it, made longer if a turn is due. */
  pace(wait?: Wait): Wait {
    return --this.#countdown > 0 ? wait : this.#check(wait);
  }

  #check(wait: Wait): Wait {
    const now = clock.now();
    const gap = this.#turn === null ? 0 : now - this.#checkedAt;
    if (gap > (this.#probation ? SHARE_MS : ASK_AFTER_MS)) this.#probation = PROBATION;
    else if (this.#probation) this.#probation--;
    const wary = this.#probation || gap > SHARE_MS;
    this.#countdown = this.#stride = wary ? 1 : Math.min(this.#stride * 4, MAX_STRIDE);
    this.#checkedAt = now;
    if (this.#turn !== turn) {
      this.#turn = turn;
      this.#since = now;
    }
    const worked = now - this.#since;
    if (!turn && worked > ASK_AFTER_MS) {
      askedAt = now;
      this.#turn = turn = nextTurn().then(() => (turn = undefined));
    } else if (turn && worked > SHARE_MS && now - askedAt > YIELD_AFTER_MS) {
      // Every other loop of this run stops at its next item too, which keeps their order.
      this.#countdown = 0;
      this.onPause?.(turn);
      return wait ? wait.then(() => turn) : turn;
    }
    return wait;
  }
}
