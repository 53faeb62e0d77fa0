import { probeOf } from '../graph/probe.js';
import type { Inlet } from '../host/inlet.js';
import { checkResult } from '../host/iterator.js';
import { guardPromises } from '../host/promise.js';
import { Call } from '../lifetime/call.js';
import type { Scope } from '../lifetime/scope.js';
import { isThenable, noop } from '../model/awaitable.js';
import { failure, lastFailure, type Sink, type Wait } from '../model/sink.js';
import { resume } from './section.js';
import { asStep } from './steps.js';

/**
 * Pulls the items of one source, each when the sink is ready for it, and closes the source.
 *
 * Here and in the other classes that are made for each item or inner, fields are `private` rather
 * than `#private`, which V8 is slower to set up.
 */
export class Driver<T> {
  readonly sink: Sink<T>;
  readonly scope: Scope;
  /** The source's context. */
  readonly call: Call;
  readonly label: string;
  /** The item that this source was made from, for the origin of its failures. */
  private readonly input: unknown;
  /** Whether its stage has nothing more to give once this source is over. */
  private readonly isLast: boolean;
  /** The next position in an array. */
  private index = 0;
  private guarded = false;

  constructor(sink: Sink<T>, scope: Scope, label: string, isLast = true, input?: unknown) {
    this.sink = sink;
    this.scope = scope;
    this.call = new Call(scope);
    this.label = label;
    this.isLast = isLast;
    this.input = input;
  }

  /** Ends the source with a failure. */
  throw(error: unknown): Wait {
    this.call.finish();
    return this.fail(error, this.isLast ? lastFailure : failure);
  }

  /** Saves the iterator, and a result object for each item. */
  array(items: readonly unknown[]): Wait {
    const wait = this.advance(items);
    if (wait || this.scope.closed) guardPromises(items);
    return wait && resume(this.scope, this.advance.bind(this, items), wait);
  }

  /** Callbacks rather than `await`, which would add a promise for each item. */
  read(inlet: Inlet): Wait {
    const { scope } = this;
    // eslint-disable-next-line @typescript-eslint/unbound-method -- called on its receiver
    const { isAsync, next: untimed, receiver = inlet } = inlet;
    // Lets a monitor see how long `next` holds the thread.
    const next = probeOf(scope)?.within(untimed.bind(receiver)) ?? untimed;
    let reading: Wait;
    let ended = false;
    /** Stands for the rest of the work, once there has been a wait. */
    let rest: Wait;
    let resolve: ((last: Wait) => void) | undefined;

    const release = (): unknown => inlet.release?.();
    const dismiss = scope.defer(() => (ended ? release() : inlet.close(reading)));
    const end = (last: () => Wait): void => {
      ended = true;
      dismiss();
      this.call.finish();
      const wait = scope.after(scope.closed ? undefined : scope.cleanUp(release), last);
      if (resolve) resolve(wait);
      else rest = wait;
    };
    const onError = (error: unknown): void => {
      reading = undefined;
      if (scope.closed) scope.suppress(error);
      end(() => this.throw(error));
    };
    /** Tells whether the next item may be read at once. */
    const accept = (result: IteratorResult<unknown>): unknown => {
      if (checkResult(result).done) return end(noop);
      const wait = this.emit(result.value);
      return wait ? void wait.then(pull) : true;
    };
    const onResult = (result: IteratorResult<unknown>): void => {
      reading = undefined;
      try {
        if (accept(result)) pull();
      } catch (error) {
        onError(error);
      }
    };
    const pull = (): void => {
      try {
        while (!scope.closed) {
          const result = next.call(receiver);
          if (isAsync || result instanceof Promise) {
            reading = Promise.resolve(result).then(onResult, onError);
            return;
          }
          if (!accept(result)) return;
        }
      } catch (error) {
        onError(error);
      }
    };
    pull();
    return ended || scope.closed ? rest : new Promise((done) => (resolve = done));
  }

  private advance(items: readonly unknown[]): Wait {
    const { sink, scope } = this;
    const { pacer } = scope.run;
    const step = asStep(sink);
    for (let index = this.index; index < items.length && !scope.closed;) {
      const item = items[index++] as T;
      let wait: Wait;
      if (isThenable(item)) wait = this.emitLater(item, items);
      else wait = step === undefined ? sink.push(item) : step.push(item);
      wait = pacer.pace(wait);
      if (wait) {
        this.index = index;
        return wait;
      }
    }
    this.call.finish();
    return undefined;
  }

  private emit(item: unknown): Wait {
    const { scope } = this;
    if (isThenable(item)) return scope.run.pacer.pace(this.emitLater(item));
    return scope.closed ? undefined : scope.run.pacer.pace(this.sink.push(item as T));
  }

  private emitLater(item: PromiseLike<unknown>, among?: readonly unknown[]): Wait {
    if (!this.guarded) guardPromises(among, Infinity);
    this.guarded = true;
    return this.scope.track(
      item,
      (value) => (this.scope.closed ? undefined : this.sink.push(value as T)),
      (error) => this.fail(error),
    );
  }

  private fail(error: unknown, kind = failure): Wait {
    if (this.scope.closed) return void this.scope.suppress(error);
    return this.sink.fail(kind(error, this.label, this.input));
  }
}
