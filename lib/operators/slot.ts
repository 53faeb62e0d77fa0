import type { Failure, Sink, Wait } from '../model/sink.js';
import { EMPTY, END, Failed, Feed, junction, type Polled } from '../runtime/feed.js';
import { type Node, stage, start } from '../runtime/node.js';
import type { Scope } from '../runtime/scope.js';
import { whenOver } from '../runtime/section.js';

/** Holds one output in the making, which the consumer may take once it has been released. */
export abstract class Slot<T, U> extends Feed<U> implements Sink<T> {
  size = 0;
  /** Meaningful while `size` is above 0. */
  protected held: U | undefined;
  protected released = false;
  /** What follows the held output. */
  #then: Failed | typeof EMPTY | typeof END = EMPTY;

  abstract push(value: T): Wait;

  fail(failure: Failure): Wait {
    this.#follow(new Failed(failure));
    return this.space.wait();
  }

  end(): void {
    this.#follow(END);
  }

  poll(): Polled<U> {
    const { held, size } = this;
    const then = this.#then;
    if (size && !this.released) return EMPTY;
    if (then === EMPTY) this.space.ring();
    if (!size) {
      if (then !== END) this.#then = EMPTY;
      return then;
    }
    this.size = 0;
    this.held = undefined;
    this.released = false;
    this.taken();
    return held as U;
  }

  protected readonly release = (): void => {
    this.released = true;
    this.arrived.ring();
  };

  /** The consumer has taken the output. */
  protected abstract taken(): void;

  /** No further value can join the held output. */
  protected flush(): void {
    this.release();
  }

  #follow(then: Failed | typeof END): void {
    this.#then = then;
    if (this.size) this.flush();
    this.arrived.ring();
  }
}

export function slotStage<T, U>(
  operator: string,
  args: readonly unknown[],
  input: Node<T>,
  create: (scope: Scope, label: string) => Slot<T, U>,
): Node<U> {
  return stage(operator, args, [input], (sink, parent, label) =>
    junction(sink, parent, (scope) => {
      const slot = create(scope, label);
      whenOver(start(input, slot, scope), scope, () => slot.end());
      return slot;
    }),
  );
}
