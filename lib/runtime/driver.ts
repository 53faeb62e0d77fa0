import { isThenable, noop } from '../model/awaitable.js';
import { failure, type Sink, type Wait } from '../model/sink.js';
import { Call } from './call.js';
import { guardPromises } from './guard.js';
import { probeOf } from './node.js';
import type { Scope } from './scope.js';
import { repeat, resume } from './section.js';
import { asStep } from './steps.js';
import { INTERRUPT, type SourceIterator } from './streams.js';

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
  /** The next position in an array. */
  private index = 0;
  private guarded = false;

  constructor(sink: Sink<T>, scope: Scope, label: string, input?: unknown) {
    this.sink = sink;
    this.scope = scope;
    this.call = new Call(scope);
    this.label = label;
    this.input = input;
  }

  /** Ends the source with a failure. */
  throw(error: unknown): Wait {
    this.call.finish();
    return this.fail(error);
  }

  /** Saves the iterator, and a result object for each item. */
  array(items: readonly unknown[]): Wait {
    const wait = this.advance(items);
    if (wait || this.scope.closed) guardPromises(items);
    return wait && this.resumeArray(items, wait);
  }

  iterator(iterator: Iterator<unknown>): Wait {
    const { scope } = this;
    const reader = this.timed(iterator);
    let ended = false;
    const dismiss = scope.defer(() => ended || iterator.return?.());
    const end = (): void => {
      ended = true;
      dismiss();
      this.call.finish();
    };
    return repeat(scope, () => {
      try {
        while (!ended && !scope.closed) {
          const result = reader.next();
          const wait = result.done ? end() : this.emit(result.value);
          if (wait) return wait;
        }
      } catch (error) {
        end();
        return this.throw(error);
      }
      return undefined;
    });
  }

  /** Callbacks rather than `await`, which would add a promise for each item. */
  asyncIterator(iterator: SourceIterator<unknown>): Promise<void> {
    const { scope } = this;
    const reader = this.timed(iterator);
    let reading: Wait;
    let ended = false;

    const close = (): unknown => ended || iterator.return?.();
    const stop = async (): Promise<unknown> => {
      const { grace } = scope.run;
      const pending = reading;
      const interrupting = iterator[INTERRUPT]?.(!!pending);
      if (interrupting) return pending ? grace.wait(interrupting) : interrupting;
      if (!pending || (await grace.wait(pending))) return close();
      return void pending.then(close).catch(noop);
    };
    const dismiss = scope.defer(stop);

    return new Promise((resolve) => {
      const end = (last?: () => Wait): void => {
        reading = undefined;
        ended = true;
        dismiss();
        this.call.finish();
        // A stream that has ended still holds its lock or its file.
        const releasing = iterator[INTERRUPT] && !scope.closed ? scope.cleanUp(stop) : undefined;
        resolve(scope.after(releasing, last ?? noop));
      };
      const onError = (error: unknown): void => end(() => this.throw(error));
      const onResult = (result: IteratorResult<unknown>): void => {
        reading = undefined;
        try {
          if (result.done) return end();
          const wait = this.emit(result.value);
          if (wait) void wait.then(read);
          else read();
        } catch (error) {
          onError(error);
        }
      };
      const read = (): void => {
        try {
          if (!scope.closed) reading = Promise.resolve(reader.next()).then(onResult, onError);
        } catch (error) {
          onError(error);
        }
      };
      read();
    });
  }

  /** Lets a monitor see how long `next` holds the thread. */
  private timed<R>(iterator: { next(): R }): { next(): R } {
    const probe = probeOf(this.scope);
    return probe ? { next: probe.within(() => iterator.next()) } : iterator;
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

  private resumeArray(items: readonly unknown[], wait: Wait): Wait {
    return resume(this.scope, () => this.advance(items), wait);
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

  private fail(error: unknown): Wait {
    return this.scope.closed ? undefined : this.sink.fail(failure(error, this.label, this.input));
  }
}
