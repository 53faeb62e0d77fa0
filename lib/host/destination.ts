import type { Wait } from '../model/wait.js';

/**
 * A Node or Web writable behind one face. Every error of the stream goes to the `onError` that it
 * was opened with, even between writes; the waits below never reject.
 */
export interface Destination<T> {
  /** Over when the stream wants more. */
  write(value: T): Wait;
  /**
   * Over when the stream has dealt with everything written so far, or has failed.
   *
   * @param isRead Whether the run reads the stream's other side, so that it cannot stay full.
   */
  flushed(isRead?: boolean): Promise<void>;
  /** Ends the stream. Over when it has finished or failed. */
  end(): Promise<void>;
  /** Stops the stream where it is. */
  abort(reason: unknown): Promise<unknown>;
  /** Gives the stream back: takes off the listeners, or the lock. */
  release(): void;
}
