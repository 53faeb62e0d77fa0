/**
 * Wakes whoever waits. Any number of rings between two waits cost one promise, and a waiter always
 * resumes on a later microtask, in its own async context, never inside `ring`.
 */
export class Bell {
  #rung: Promise<void> | undefined;
  #resolve: (() => void) | undefined;

  wait(): Promise<void> {
    return (this.#rung ??= new Promise((resolve) => {
      this.#resolve = resolve;
    }));
  }

  ring(): void {
    if (this.#resolve === undefined) return;
    this.#resolve();
    this.#rung = this.#resolve = undefined;
  }

  /** Waits for as many rings as it takes for `blocked` to turn false. */
  async waitWhile(blocked: () => unknown): Promise<void> {
    while (blocked()) await this.wait();
  }
}
