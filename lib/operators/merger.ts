import type { Failure, Sink, Wait } from '../model/sink.js';
import { EMPTY, END, Failed, Feed, type Polled } from '../runtime/feed.js';
import type { Scope } from '../runtime/scope.js';
import { Bell } from '../structures/bell.js';
import { Ring } from '../structures/ring.js';

/** How far each input is read ahead. One wake-up of its producer then serves this many items. */
const LANE_SIZE = 16;

interface Lane<T> {
  readonly values: Ring<T>;
  readonly space: Bell;
}

/** Interleaves several producers. Those with a value ready take turns. */
export class Merger<T> extends Feed<T> {
  /** Where its producers run. It ends when this closes and it has handed on what it holds. */
  readonly intake: Scope;
  size = 0;
  /** Each lane that holds a value, once, in the order of their turns. */
  readonly #ready = new Ring<Lane<T>>();
  /** They come after all values held. */
  readonly #failures = new Ring<Failed>();
  /** Set from a failure's arrival until the consumer asks for more. It pauses every producer. */
  #failing = false;

  constructor(scope: Scope) {
    super();
    this.intake = scope.child();
    this.intake.onClose(() => this.arrived.ring());
  }

  /** Runs one producer. Over when it has ended and its values have been taken. */
  async add(produce: (sink: Sink<T>) => Wait): Promise<void> {
    const lane: Lane<T> = { values: new Ring(), space: new Bell() };
    await produce({ push: (value) => this.#push(lane, value), fail: (f) => this.fail(f) });
    while (lane.values.size) await lane.space.wait();
  }

  fail(failure: Failure): Wait {
    this.#failing = true;
    this.#failures.push(new Failed(failure));
    this.arrived.ring();
    return this.resumed();
  }

  /** Over when no failure pauses the producers. */
  resumed(): Wait {
    return this.#failing ? this.space.waitWhile(() => this.#failing) : undefined;
  }

  poll(): Polled<T> {
    if (this.size) {
      const lane = this.#ready.shift();
      if (lane.values.size > 1) this.#ready.push(lane);
      lane.space.ring();
      this.size--;
      return lane.values.shift();
    }
    if (this.#failures.size) return this.#failures.shift();
    this.#failing = false;
    this.space.ring();
    return this.intake.closed ? END : EMPTY;
  }

  #push(lane: Lane<T>, value: T): Wait {
    const { values } = lane;
    if (!values.size) this.#ready.push(lane);
    values.push(value);
    this.size++;
    this.arrived.ring();
    return values.size < LANE_SIZE ? this.resumed() : lane.space.wait().then(() => this.resumed());
  }
}
