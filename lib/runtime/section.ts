import type { Failure, Sink, Wait } from '../model/sink.js';
import type { Scope } from './scope.js';

/** The way out of a section. It remembers whether the consumer is still busy. */
class Exit<T> implements Sink<T> {
  last: Wait;
  readonly #sink: Sink<T>;
  readonly #scope: Scope;

  constructor(sink: Sink<T>, scope: Scope) {
    this.#sink = sink;
    this.#scope = scope;
  }

  push(value: T): Wait {
    return this.#scope.closed ? undefined : (this.last = this.#sink.push(value));
  }

  fail(failure: Failure): Wait {
    return this.#scope.closed ? undefined : (this.last = this.#sink.fail(failure));
  }
}

/** Calls `done` when `running` is over. A fault of the engine, such as a full stack, ends the run. */
export function whenOver(running: Wait, scope: Scope, done: () => void): void {
  if (running) running.then(done, (error: unknown) => scope.run.abort(error));
  else done();
}

/**
 * Runs `body` in a scope of its own, which it may close to end early; a last item can still leave
 * through `exit` in the same tick. Over when that scope is clean and the consumer is done.
 *
 * @param until Replaces "that scope is clean", for a stage that must not wait for its clean-up.
 */
export function section<T>(
  sink: Sink<T>,
  parent: Scope,
  body: (exit: Sink<T>, scope: Scope) => Wait,
  until = (scope: Scope): Wait => scope.clean(),
): Wait {
  const scope = parent.child();
  const exit = new Exit(sink, parent);
  whenOver(body(exit, scope), scope, () => scope.end());
  // An error in clean-up goes to the terminal behind the items that came before it.
  const report = (): Wait => parent.run.broken && sink.fail(parent.run.broken);
  return parent.after(until(scope), () => parent.after(exit.last, report));
}

/** Calls `advance` until it returns no wait. Chaining the waits instead would hold them all. */
export function repeat(scope: Scope, advance: () => Wait): Wait {
  const first = advance();
  return first && resume(scope, advance, first);
}

/** The rest of a `repeat` whose first `wait` is known. */
export async function resume(scope: Scope, advance: () => Wait, wait: Wait): Promise<void> {
  while (wait) {
    await wait;
    wait = scope.closed ? undefined : advance();
  }
}
