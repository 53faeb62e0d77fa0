import { Ring } from '../structures/ring.js';
import type { Sharing } from './options.js';
import type { Subscriber } from './subscriber.js';

/** The recent values of a shared source, which a late subscriber gets first. */
export class Replay<T> {
  readonly #sharing: Sharing<T>;
  readonly #give: (subscriber: Subscriber<T>, value: T) => unknown;
  #recent = new Ring<T>();
  /** Those who have joined while it is withheld. */
  #waiting: Set<Subscriber<T>> | undefined;

  constructor(sharing: Sharing<T>, give: (subscriber: Subscriber<T>, value: T) => unknown) {
    this.#sharing = sharing;
    this.#give = give;
  }

  get size(): number {
    return this.#recent.size;
  }

  remember(value: T): void {
    const { clone, replay } = this.#sharing;
    try {
      // The source may go on to change its object.
      this.#recent.push(clone ? clone(value) : value);
    } catch {
      // It fails again, as a failure, for each late subscriber.
      this.#recent.push(value);
    }
    if (this.#recent.size > replay) this.#recent.shift();
  }

  clear(): void {
    this.#recent = new Ring();
  }

  join(subscriber: Subscriber<T>): void {
    if (this.#waiting) this.#waiting.add(subscriber);
    else for (const value of this.#recent.toArray()) this.#give(subscriber, value);
  }

  leave(subscriber: Subscriber<T>): void {
    this.#waiting?.delete(subscriber);
  }

  /** For as long as a failure may be the end of the source, which its replay must not outlive. */
  withhold(): void {
    this.#waiting = new Set();
  }

  release(): void {
    const waiting = this.#waiting ?? [];
    this.#waiting = undefined;
    for (const subscriber of waiting) this.join(subscriber);
  }
}
