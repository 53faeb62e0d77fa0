import type { WebStream } from './platform.js';
import type { RunMonitor } from './stage.js';

/** Handed to sources and callbacks. */
export interface Context {
  /**
   * Aborts when this call or source is cut short, or its result is thrown away, and never after that
   * has been handed on. It is made when first read, so name it (`{ signal }`): spreading the context
   * leaves it out.
   */
  readonly signal: AbortSignal;
}

/** A value, or a promise of one. */
export type Awaitable<T> = T | PromiseLike<T>;

/**
 * Anything that holds items: a Cascade or another async iterable, an iterable (its promises are
 * awaited), a Node stream or a Web `ReadableStream`.
 */
export type Items<T> = AsyncIterable<T> | Iterable<Awaitable<T>> | WebStream<T>;

/** {@link Items}, or a function that makes them anew for each run. */
export type Source<T> = Items<T> | ((context: Context) => Awaitable<Items<T>>);

/** The type of the items of a {@link Source}. */
export type ItemOf<S> =
  S extends AsyncIterable<infer T> ? Awaited<T> : S extends Source<infer T> ? Awaited<T> : never;

/** A function of one item. `index` counts the values that the stage has been given, from 0. */
export type Callback<T, R> = (value: T, index: number, context: Context) => R;

/** How a terminal runs its Cascade. */
export interface RunOptions {
  /** Cancels the run. The terminal rejects with the signal's reason. */
  signal?: AbortSignal | undefined;
  /** How long cancelled work may take to stop before it is left behind. Default 100. */
  graceMs?: number | undefined;
  /** A `Monitor` that counts and times each stage. */
  monitor?: RunMonitor | undefined;
  /**
   * Gets each error that the run would otherwise swallow: one in clean-up behind an earlier error,
   * or one of work that was cut short or left behind. It may be called after the run has settled.
   */
  onSuppressed?: ((error: unknown) => void) | undefined;
}

/** A terminal's last argument: a signal alone, or {@link RunOptions}. */
export type Run = AbortSignal | RunOptions;

/** What a full buffer does: pause its producer, drop a value, or end with `BufferOverflowError`. */
export type Overflow = 'wait' | 'dropOldest' | 'dropNewest' | 'fail';

/** The size and policy of a buffer. */
export interface BufferOptions {
  /** How many items it holds. */
  buffer?: number | undefined;
  /** What it does when full. */
  overflow?: Overflow | undefined;
}

/** When and how soon to try again. A number stands for `{ retries }`. */
export type Retry =
  | number
  | {
      /** How many attempts may follow the first. */
      retries: number;
      /** The wait before the first retry. Default 100. */
      delayMs?: number | undefined;
      /** Each wait is this many times the one before. Default 2. */
      factor?: number | undefined;
      /** The longest wait. Default 30,000. */
      maxDelayMs?: number | undefined;
      /** Shortens each wait at random, by up to half. Default true. */
      jitter?: boolean | undefined;
      /** Whether this error is worth a retry. The first attempt is 1. Default: every error is. */
      when?: ((error: unknown, attempt: number) => boolean) | undefined;
    };

/** How `map`, `mapErr`, `filter` and `tap` call their function. */
export interface CallOptions {
  /** How many calls may run at once. At most twice as many items are read ahead. Default 1. */
  concurrency?: number | undefined;
  /** `false` delivers results as they finish. Default true: in the order of the input. */
  ordered?: boolean | undefined;
  /** Calls again when a call fails. The last error becomes the failure. */
  retry?: Retry | undefined;
  /** Gives up on an attempt after this long, and aborts its signal with a `TimeoutError`. */
  timeoutMs?: number | undefined;
}

/** Where a failure arose. */
export interface FailureOrigin {
  /** The name given with `named`, else the operator's. */
  readonly stage: string;
  /** The item that the stage was working on, if there was one. */
  readonly input: unknown;
  /**
   * Present, and true, when nothing more can come from that stage: a source that threw, a `timeout`,
   * an overflow. Throw the error again then, or the job ends as a success with work undone.
   */
  readonly ended?: true;
}

/** A run that is read one item at a time. Close it, or declare it with `await using`. */
export interface Cursor<out T> extends AsyncIterable<T>, AsyncDisposable {
  /**
   * Takes the next item. A failure rejects one call, and reading goes on after it. Aborting
   * `signal` rejects this call alone and loses no item.
   */
  next(signal?: AbortSignal): Promise<IteratorResult<T, undefined>>;
  /** Like `next`, but leaves the item, or the failure, to be read again. */
  peek(signal?: AbortSignal): Promise<IteratorResult<T, undefined>>;
  /** Ends the run and waits for its clean-up. Pending and later reads report done. */
  close(): Promise<void>;
}
