const realImmediate = setImmediate;

/** Fake timers for every test in scope. A test that leaves a timer behind fails. */
export function useVirtualTime() {
  beforeEach(() => {
    jest.useFakeTimers({ now: 0, doNotFake: ['nextTick', 'queueMicrotask', 'setImmediate'] });
  });
  afterEach(() => {
    const left = jest.getTimerCount();
    jest.useRealTimers();
    expect({ timersLeft: left }).toEqual({ timersLeft: 0 });
  });
}

/** Lets everything happen that needs no time to pass. */
export async function idle(turns = 4) {
  while (turns--) await new Promise((resolve) => realImmediate(resolve));
}

/** Moves virtual time on by `ms`. */
export async function pass(ms: number) {
  await idle();
  await jest.advanceTimersByTimeAsync(ms);
  await idle();
}

/** Moves virtual time from timer to timer until `promise` settles. Fails if it never can. */
export async function finish<T>(promise: Promise<T>): Promise<T> {
  let settled = false;
  const mark = () => (settled = true);
  promise.then(mark, mark);
  for (let stalls = 0; !settled; stalls++) {
    await idle();
    if (!settled && jest.getTimerCount()) {
      stalls = 0;
      await jest.advanceTimersToNextTimerAsync();
    }
    if (stalls > 500) throw new Error('The promise hangs: no timer is left to wake it');
  }
  return promise;
}

/** Resolves after `ms`, or rejects as soon as `signal` aborts. */
export function sleep(ms: number, signal?: AbortSignal) {
  return new Promise<void>((resolve, reject) => {
    signal?.throwIfAborted();
    const abort = () => {
      clearTimeout(timer);
      reject(signal?.reason);
    };
    const wake = () => resolve(signal?.removeEventListener('abort', abort));
    const timer = ms < Infinity ? setTimeout(wake, ms) : undefined;
    signal?.addEventListener('abort', abort);
  });
}

/** A signal that aborts after `ms`. Fake timers do not reach `AbortSignal.timeout`. */
export function abortAfter(ms: number, reason: unknown) {
  const controller = new AbortController();
  setTimeout(() => controller.abort(reason), ms);
  return controller.signal;
}

export const never = () => new Promise<never>(() => {});
