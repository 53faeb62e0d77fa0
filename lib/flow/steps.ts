import { probeOf } from '../graph/probe.js';
import { Call } from '../lifetime/call.js';
import type { Scope } from '../lifetime/scope.js';
import { chain, isThenable } from '../model/awaitable.js';
import { type Failure, failure, type Sink, type Wait } from '../model/sink.js';
import type { Awaitable, Callback, Context } from '../model/types.js';
import { EMPTY } from './feed.js';

export type Reducer<S, T> = (state: S, value: T, index: number, context: Context) => Awaitable<S>;

/**
 * Calls a user's function for each value, one call at a time. An error becomes a failure in the
 * value's place.
 *
 * Each subclass spells out its own `push`. V8 learns call targets for each function, and with one
 * shared `push` it inlines nothing, which makes a chain several times slower.
 */
abstract class CallStep<T, R, U, F extends (...args: never[]) => Awaitable<R>> implements Sink<T> {
  protected readonly fn: F;
  protected readonly next: Sink<U>;
  protected readonly nextStep: Sink<U> | undefined;
  protected readonly scope: Scope;
  protected index: number;
  /** The context of the next call. */
  protected call: Call;
  private readonly label: string;
  /** The value whose call is under way, if that is async. */
  private value: T | undefined;
  private waiter: ((work: PromiseLike<R>) => Wait) | undefined;
  /**
   * Whether `fn` names parameters, but none for its context. One context then serves until its
   * signal is read, which saves an allocation for each value.
   */
  private readonly reuses: boolean;

  constructor(fn: F, next: Sink<U>, scope: Scope, label: string, arity = 3) {
    this.fn = (probeOf(scope)?.callback(fn) as F | undefined) ?? fn;
    this.next = next;
    this.nextStep = asStep(next);
    this.scope = scope;
    this.index = 0;
    this.label = label;
    this.value = this.waiter = undefined;
    const named = fn.length;
    this.reuses = named > 0 && named < arity;
    this.call = new Call(scope, !this.reuses);
  }

  /** For `asStep`, where `instanceof` would make a short run a tenth slower. */
  get isStep(): true {
    return true;
  }

  abstract push(value: T): Wait;

  fail(failed: Failure): Wait {
    return this.next.fail(failed);
  }

  protected abstract accept(result: R, value: T): Wait;

  /** The slow end of a call: one that used its context, was cut short, or gave a promise. */
  protected settle(result: Awaitable<R>, value: T): Wait {
    if (!isThenable(result)) return this.endCall() ? this.accept(result, value) : undefined;
    this.value = value;
    return (this.waiter ??= this.makeWaiter())(result);
  }

  protected threw(error: unknown, value: T): Wait {
    if (this.endCall()) return this.next.fail(failure(error, this.label, value));
    return void this.scope.suppress(error);
  }

  /** One call is under way at a time, so the same functions can wait for them all. */
  private makeWaiter(): (work: PromiseLike<R>) => Wait {
    const take = (): T => {
      const value = this.value as T;
      this.value = undefined;
      return value;
    };
    return this.scope.tracker(
      (result) => {
        const value = take();
        return this.endCall() ? this.accept(result, value) : undefined;
      },
      (error) => this.threw(error, take()),
    );
  }

  private endCall(): boolean {
    const { call } = this;
    if (!call.used) return !this.scope.closed;
    this.call = new Call(this.scope, !this.reuses);
    return call.finish();
  }
}

/**
 * `sink` again, if it is one of the steps below. Hot loops call those from a place of their own,
 * which meets three classes at most and so stays quick in a program that uses many other sinks.
 */
export function asStep<T>(sink: Sink<T>): Sink<T> | undefined {
  return (sink as { isStep?: true }).isStep && sink;
}

/** Hands on what its function returns. */
export class MapStep<T, U> extends CallStep<T, U, U, Callback<T, Awaitable<U>>> {
  push(value: T): Wait {
    const { fn, call } = this;
    let result;
    try {
      result = fn(value, this.index++, call);
    } catch (error) {
      return this.threw(error, value);
    }
    if (call.used || this.scope.closed || isThenable(result)) return this.settle(result, value);
    return this.nextStep === undefined ? this.next.push(result) : this.nextStep.push(result);
  }

  protected accept(result: U): Wait {
    return this.next.push(result);
  }
}

/** Hands on the values for which its function returns something truthy. */
export class FilterStep<T> extends CallStep<T, unknown, T, Callback<T, unknown>> {
  push(value: T): Wait {
    const { fn, call } = this;
    let keep;
    try {
      keep = fn(value, this.index++, call);
    } catch (error) {
      return this.threw(error, value);
    }
    if (call.used || this.scope.closed || isThenable(keep)) return this.settle(keep, value);
    if (!keep) return undefined;
    return this.nextStep === undefined ? this.next.push(value) : this.nextStep.push(value);
  }

  protected accept(keep: unknown, value: T): Wait {
    return keep ? this.next.push(value) : undefined;
  }
}

/** Folds values into a state. With `emits`, it hands on each new state. */
export class FoldStep<T, S> extends CallStep<T, S, S, Reducer<S, T>> {
  state: S;
  private readonly emits: boolean;

  constructor(
    fn: Reducer<S, T>,
    initial: S,
    emits: boolean,
    next: Sink<S>,
    scope: Scope,
    label: string,
  ) {
    super(fn, next, scope, label, 4);
    this.state = initial;
    this.emits = emits;
  }

  push(value: T): Wait {
    const { fn, call } = this;
    let state;
    try {
      state = fn(this.state, value, this.index++, call);
    } catch (error) {
      return this.threw(error, value);
    }
    if (call.used || this.scope.closed || isThenable(state)) return this.settle(state, value);
    return this.accept(state);
  }

  protected accept(state: S): Wait {
    this.state = state;
    return this.emits ? this.next.push(state) : undefined;
  }
}

/**
 * A fold from the first of `rest`. `undefined` is a start value like any other, so only an empty
 * `rest` makes the first value the start. The state is `EMPTY` until then.
 */
export function folding<T, S>(
  fn: Reducer<S, T>,
  rest: readonly [initial?: S, ...unknown[]],
  emits: boolean,
  next: Sink<S>,
  scope: Scope,
  label: string,
): FoldStep<T, S> {
  const reducer: Reducer<S, T> = rest.length
    ? fn
    : (state, value, index, context) =>
        index ? fn(state, value, index, context) : (value as never);
  return new FoldStep(reducer, (rest.length ? rest[0] : EMPTY) as S, emits, next, scope, label);
}

/** Wraps a callback so that a `MapStep` hands on each value together with its result. */
export function paired<T, R>(fn: Callback<T, Awaitable<R>>): Callback<T, Awaitable<[T, R]>> {
  return (value, index, context) => chain(fn(value, index, context), (result) => [value, result]);
}
