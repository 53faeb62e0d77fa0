import type { Wait } from '../model/sink.js';

/**
 * A Node or Web writable behind one face. Every error of the stream goes to the `onError` that it
 * was opened with, even between writes; the waits below never reject.
 */
export interface Destination<T> {
  /** Over when the stream wants more. */
  write(value: T): Wait;
  /** Over when the stream has dealt with everything written so far, or has failed. */
  flushed(): Promise<void>;
  /** Ends the stream. Over when it has finished or failed. */
  end(): Promise<void>;
  /** Stops the stream where it is. */
  abort(reason: unknown): Promise<unknown>;
  /** Gives the stream back: takes off the listeners, or the lock. */
  release(): void;
}

export function closedEarly(): Error {
  const error = new Error('The destination closed before everything was written');
  return Object.assign(error, { code: 'ERR_STREAM_PREMATURE_CLOSE' });
}
