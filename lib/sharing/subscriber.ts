import { Held } from '../flow/gate.js';
import { Queue } from '../flow/queue.js';
import type { Failure } from '../model/sink.js';
import type { Wait } from '../model/wait.js';

/**
 * One subscriber's buffer. Unless its policy is `'wait'` it must never hold up the others, so it
 * cannot pause the source at a failure: failures take up room, and only values are dropped.
 */
export class Subscriber<T> extends Queue<T> {
  /** Whether it joined after a failure that nothing has followed so far. */
  cameTooLate = false;
  /** Told each time that its consumer has moved past a failure. */
  onPassed: (() => void) | undefined;

  /** Whether the source has to wait for this subscriber. */
  get blocking(): boolean {
    if (this.intake.closed) return false;
    return this.size >= this.capacity && (this.overflow === 'wait' || this.idle);
  }

  /** Whether the source may read on for its sake. */
  get wanting(): boolean {
    return this.overflow !== 'wait' || !this.failures;
  }

  override hold(failure: Failure): Held {
    return super.hold(failure, this.onPassed);
  }

  override fail(failure: Failure): Wait {
    if (this.overflow === 'wait') return super.fail(failure);
    // As in any queue, one failure may go beyond the capacity.
    if (this.size > this.capacity && !this.#dropValue()) return undefined;
    this.items.push(this.hold(failure));
    this.arrived.notify();
    return undefined;
  }

  protected override makeRoom(): boolean {
    return this.overflow === 'dropOldest' ? this.#dropValue() : super.makeRoom();
  }

  /** Drops the value that the policy picks, or overflows if there is none to drop. */
  #dropValue(): boolean {
    const { items, overflow } = this;
    for (let i = 0; i < items.size && overflow !== 'fail'; i++) {
      const index = overflow === 'dropOldest' ? i : items.size - 1 - i;
      if (items.at(index) instanceof Held) continue;
      for (let at = index; at > 0; at--) items.set(at, items.at(at - 1));
      items.shift();
      this.dropped++;
      return true;
    }
    return this.overflowed();
  }
}
