import type { Wait } from '../model/sink.js';
import type { Scope } from '../runtime/scope.js';
import { Bell } from '../structures/bell.js';

/** Lets several producers share one consumer, an item at a time, with no buffer. */
export class Turnstile {
  #busy = false;
  readonly #free = new Bell();

  /** Calls `deliver` when the consumer is free, unless `sender` has closed by then. */
  pass(sender: Scope, deliver: () => Wait): Wait {
    if (this.#busy) return sender.after(this.#free.wait(), () => this.pass(sender, deliver));
    const wait = deliver();
    this.#busy = !!wait;
    return wait?.then(() => {
      this.#busy = false;
      this.#free.ring();
    });
  }

  /** Lets go of senders that have closed, which would otherwise pile up behind a stalled consumer. */
  sweep(): void {
    this.#free.ring();
  }
}
