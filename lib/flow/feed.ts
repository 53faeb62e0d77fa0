import { type Holder, probeOf } from '../graph/probe.js';
import type { Scope } from '../lifetime/scope.js';
import type { Sink } from '../model/sink.js';
import type { Wait } from '../model/wait.js';
import { young } from '../model/young.js';
import { Condition } from '../structures/condition.js';
import { Gate, Held } from './gate.js';
import { repeat, section } from './section.js';

/** Nothing is ready yet. */
export const EMPTY = Symbol();
/** Nothing more will come. */
export const END = Symbol();

export type Polled<T> = T | Held | typeof EMPTY | typeof END;

/** The side of a junction that its consumer sees. */
export interface Pollable<T> extends Holder {
  /** Notified when `poll` may have something new. */
  readonly arrived: Condition;
  /**
   * Whether the consumer is ready and about to poll. A producer that would drop a value waits for
   * that poll instead, so only a consumer that is really busy misses anything.
   */
  idle: boolean;
  /** Takes the next item. */
  poll(): Polled<T>;
  /** Set by `pump`. Hands a value straight to an idle consumer, which saves waking it. */
  bypass?: ((value: T) => void) | undefined;
}

/** What a junction holds between its producers, which fill it, and its consumer, which polls it. */
export abstract class Feed<T> extends Gate implements Pollable<T> {
  arrived = new Condition();
  idle = true;
  dropped = 0;
  bypass: Pollable<T>['bypass'] = undefined;
  abstract readonly size: number;
  abstract poll(): Polled<T>;

  /** Hands `value` straight on if the consumer is idle and nothing comes first. Tells whether it did. */
  passes(value: T): boolean {
    if (!this.idle || this.bypass === undefined || this.size || this.failures) return false;
    this.bypass(value);
    return true;
  }
}

/** Hands a feed's items to `sink`: all that are ready, for one wake-up. */
export function pump<T>(feed: Pollable<T>, sink: Sink<T>, scope: Scope): Wait {
  probeOf(scope)?.buffer(feed, scope);
  let busy: Wait;
  feed.bypass = young((value) => {
    if (scope.closed || !(busy = sink.push(value))) return;
    feed.idle = false;
    feed.arrived.notify();
  });
  return repeat(scope, () => {
    const wait = busy ?? handOn(feed, sink, scope);
    busy = undefined;
    return wait;
  });
}

function handOn<T>(feed: Pollable<T>, sink: Sink<T>, scope: Scope): Wait {
  const { pacer } = scope.run;
  while (!scope.closed) {
    const item = feed.poll();
    // Asking for the type first spares ordinary items two generic comparisons.
    if (typeof item === 'symbol' && (item === EMPTY || item === END)) {
      feed.idle = true;
      return item === EMPTY ? feed.arrived.wait() : undefined;
    }
    const busy = item instanceof Held ? item.handOn(sink) : sink.push(item);
    feed.idle = !busy;
    const wait = pacer.pace(busy);
    if (wait) return wait;
  }
  return undefined;
}

/** Runs a stage that reads ahead. `create` starts its producers, which stop when the feed ends. */
export function junction<T>(
  sink: Sink<T>,
  parent: Scope,
  create: (scope: Scope) => Pollable<T>,
): Wait {
  return section(sink, parent, (_, scope) => pump(create(scope), sink, scope));
}
