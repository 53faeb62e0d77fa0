import type { Operator } from '../cascade.js';
import { junction } from '../flow/feed.js';
import type { Body } from '../graph/node.js';
import type { Scope } from '../lifetime/scope.js';
import { checkAtLeast } from '../model/checks.js';
import type { BufferOptions } from '../model/types.js';
import { checkCalled, operator } from '../operator.js';
import { Multicast, sharedStage } from './multicast.js';
import { sharingOf } from './options.js';
import type { Subscriber } from './subscriber.js';

/**
 * How `share` shares. Each subscriber has its own `buffer`, of 16 by default. With the default
 * `overflow`, `'wait'`, the slowest sets the pace; with another it harms only itself.
 */
export interface ShareOptions<T> extends BufferOptions {
  /** How many recent values a late subscriber gets first. Default 0. */
  replay?: number | undefined;
  /** How long the source stays open, and rests, after the last subscriber has left. Default 0. */
  lingerMs?: number | undefined;
  /** Makes each subscriber's own copy of a value. */
  clone?: ((value: T) => T) | undefined;
}

/**
 * An operator that runs its source once for all its runs, as a `FanOut` does, but can start again.
 * The source starts with the first subscriber, and stops `lingerMs` after the last has left.
 *
 * After a stop, an end or a final failure, the next subscriber starts it afresh, once its clean-up
 * is over and with the replay cleared. So a `retry` behind it reconnects.
 *
 * @example
 * ```ts
 * let opened = 0;
 * const feed = Cascade.from(() => [++opened]).through(share());
 * await Promise.all([feed.first(), feed.first()]); // => [1, 1]
 * await feed.first(); // => 2
 * ```
 */
export function share<T>(options: ShareOptions<T> = {}): Operator<T, T> {
  checkCalled('share', options);
  const sharing = sharingOf('share', options);
  const { lingerMs = 0 } = options;
  checkAtLeast('share', 'lingerMs', lingerMs);
  const settings = { ...sharing, lingerMs, restarts: true };

  return operator('share', (input) => {
    let current: Multicast<T> | undefined;
    const body: Body<T> = (sink, parent, label) => {
      let subscriber: Subscriber<T>;
      const subscribe = (scope: Scope): Subscriber<T> => {
        if (current?.closed !== false) current = new Multicast(input, settings, current?.clean());
        return (subscriber = current.subscribe(scope, label));
      };
      return parent.after(junction(sink, parent, subscribe), () =>
        subscriber.cameTooLate ? body(sink, parent, label) : undefined,
      );
    };
    return sharedStage('share', input, body);
  });
}
