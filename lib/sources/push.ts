import { type Cascade, wrap } from '../cascade.js';
import { junction } from '../flow/feed.js';
import { Queue } from '../flow/queue.js';
import { stage } from '../graph/node.js';
import { eventsOf } from '../host/events.js';
import { isObservable, type Observer, subscribe } from '../host/observable.js';
import { Call } from '../lifetime/call.js';
import type { Scope } from '../lifetime/scope.js';
import { checkCount, checkOverflow, checkType, mistake } from '../model/checks.js';
import type { EmitterLike, EventOf, ObservableLike, StoreLike } from '../model/platform.js';
import { lastFailure } from '../model/sink.js';
import type { Overflow } from '../model/types.js';

/** The buffer of a source that cannot be slowed down. */
interface PushOptions {
  /** How many items it holds. Default 65,536. */
  buffer?: number | undefined;
  /** Default `'fail'`, so that nothing is dropped in silence. */
  overflow?: Exclude<Overflow, 'wait'> | undefined;
}

interface EventOptions extends PushOptions {
  /** An event that ends the stream. */
  end?: string | undefined;
  /** An event that ends it with a failure. For an emitter it defaults to `'error'`. */
  error?: string | undefined;
}

/** A source that is pushed to. `listen` must stop when its scope closes. */
function pushed<T>(
  operator: string,
  args: readonly unknown[],
  options: PushOptions,
  listen: (observer: Observer<T>, scope: Scope) => void,
): Cascade<T> {
  const { buffer = 65_536, overflow = 'fail' } = options;
  checkCount(operator, 'buffer', buffer);
  checkOverflow(operator, overflow, ['dropOldest', 'dropNewest', 'fail']);
  return wrap(
    stage<T>(operator, args, [], (sink, parent, label) =>
      junction(sink, parent, (scope) => {
        const queue = new Queue<T>(scope, label, buffer, overflow);
        const observer: Observer<T> = {
          next: (value) => void queue.push(value),
          error: (error) => queue.end(lastFailure(error, label)),
          complete: () => queue.end(),
        };
        try {
          listen(observer, queue.intake);
        } catch (error) {
          observer.error(error);
        }
        return queue;
      }),
    ),
  );
}

/**
 * The events of an `EventTarget`. Each run listens from its start to its end, and buffers what its
 * consumer is not ready for.
 *
 * @example
 * ```ts
 * const button = new EventTarget();
 * const click = fromEvent(button, 'click').first();
 * button.dispatchEvent(new Event('click'));
 * (await click).type; // => 'click'
 * ```
 */
export function fromEvent<
  Target extends EventTarget,
  Name extends string,
  T = EventOf<Target, Name>,
>(target: Target, name: Name, options?: EventOptions): Cascade<T>;
/** The events of an `EventTarget`, of a type that you state. `T` is not checked. */
export function fromEvent<T = Event>(
  target: EventTarget,
  name: string,
  options?: EventOptions,
): Cascade<T>;
/** The first argument of each event of an emitter, buffered in the same way. `T` is not checked. */
export function fromEvent<T = unknown>(
  target: EventTarget | EmitterLike,
  name: string,
  options?: EventOptions,
): Cascade<T>;
export function fromEvent<T>(
  target: EventTarget | EmitterLike,
  name: string,
  options: EventOptions = {},
): Cascade<T> {
  const events = eventsOf(target);
  if (!events) throw mistake('fromEvent', 'target', target, 'an EventTarget or an event emitter');
  const { isEmitter } = events;
  checkType('fromEvent', 'name', name, 'string');
  checkType('fromEvent', 'options', options, 'object');
  const { end, error = isEmitter && name !== 'error' && end !== 'error' ? 'error' : undefined } =
    options;
  if (end !== undefined) checkType('fromEvent', 'end', end, 'string');
  if (error !== undefined) checkType('fromEvent', 'error', error, 'string');

  return pushed<T>('fromEvent', [name], options, (observer, scope) => {
    const listen = (event: string | undefined, listener: (value: never) => void): void => {
      if (event === undefined) return;
      const remove = events.listen(event, listener);
      // Not deferred, so that `flatMapLatest` can switch with no gap in which to miss an event.
      scope.onClose(() => void scope.cleanUp(remove));
    };
    listen(name, observer.next);
    listen(end, observer.complete);
    listen(error, observer.error);
  });
}

/**
 * The values of an RxJS or other observable, or of a store such as Redux's, Svelte's or Zustand's.
 * Each run subscribes at its start, unsubscribes at its end, and buffers what its consumer is not
 * ready for.
 */
export function fromObservable<T>(
  // The other shapes let TypeScript infer T from RxJS, whose last overload takes functions, and Redux.
  observable: ObservableLike<T> | { subscribe(next: (value: T) => void): unknown } | StoreLike<T>,
  options: PushOptions = {},
): Cascade<T> {
  if (!isObservable(observable)) {
    throw mistake('fromObservable', 'observable', observable, 'an object with a subscribe method');
  }
  checkType('fromObservable', 'options', options, 'object');
  return pushed<T>('fromObservable', [], options, (observer, scope) => {
    scope.defer(subscribe(observable, observer, new Call(scope), () => scope.closed));
  });
}
