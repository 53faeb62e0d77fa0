import { noop } from '../model/awaitable.js';
import type { Cancel } from './timer.js';

class Listeners extends Set<() => void> {
  handleEvent(): void {
    for (const listener of this) listener();
  }
}

const watched = new WeakMap<AbortSignal, Listeners>();

/**
 * Calls `listener` when `signal` aborts, or now if it has. All callers share one real listener, so
 * any number of runs can use a signal without Node's warning about leaks.
 */
export function onAbort(signal: AbortSignal | undefined, listener: () => void): Cancel {
  if (signal?.aborted) listener();
  if (!signal || signal.aborted) return noop;
  const listeners = watched.get(signal) ?? new Listeners();
  if (!listeners.size) {
    watched.set(signal, listeners);
    signal.addEventListener('abort', listeners);
  }
  listeners.add(listener);
  return () => {
    listeners.delete(listener);
    if (!listeners.size) signal.removeEventListener('abort', listeners);
  };
}
