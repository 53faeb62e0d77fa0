import type { Failure, Sink, Wait } from '../model/sink.js';
import { Bell } from '../structures/bell.js';
import { probeOf } from './node.js';
import type { Scope } from './scope.js';
import { section } from './section.js';

/** Nothing is ready yet. */
export const EMPTY = Symbol();
/** Nothing more will come. */
export const END = Symbol();

/** A failure among values. */
export class Failed {
  readonly failure: Failure;

  constructor(failure: Failure) {
    this.failure = failure;
  }
}

export type Polled<T> = T | Failed | typeof EMPTY | typeof END;

/** What a junction holds between its producers, which fill it, and its consumer, which polls it. */
export abstract class Feed<T> {
  /** Rung for the consumer, when `poll` may have something new. */
  arrived = new Bell();
  /** Rung for the producers, when they may be able to go on. */
  readonly space = new Bell();
  /**
   * Whether the consumer is ready and about to poll. A producer that would drop a value waits for
   * that poll instead, so only a consumer that is really busy misses anything.
   */
  idle = true;
  /** How many values it has discarded. */
  dropped = 0;
  /** How many items it holds. */
  abstract readonly size: number;
  /** Takes the next item. The call also means that the consumer is done with the one before. */
  abstract poll(): Polled<T>;
}

/** Hands a feed's items to `sink`: all that are ready, for one wake-up. */
export async function pump<T>(feed: Feed<T>, sink: Sink<T>, scope: Scope): Promise<void> {
  probeOf(scope)?.buffer(feed, scope);
  for (let wait; (wait = handOn(feed, sink, scope));) await wait;
}

function handOn<T>(feed: Feed<T>, sink: Sink<T>, scope: Scope): Wait {
  const { pacer } = scope.run;
  while (!scope.closed) {
    const item = feed.poll();
    // Asking for the type first spares ordinary items two generic comparisons.
    if (typeof item === 'symbol' && (item === EMPTY || item === END)) {
      feed.idle = true;
      return item === EMPTY ? feed.arrived.wait() : undefined;
    }
    const busy = item instanceof Failed ? sink.fail(item.failure) : sink.push(item);
    feed.idle = !busy;
    const wait = pacer.pace(busy);
    if (wait) return wait;
  }
  return undefined;
}

/** Runs a stage that reads ahead. `create` starts its producers, which stop when the feed ends. */
export function junction<T>(sink: Sink<T>, parent: Scope, create: (scope: Scope) => Feed<T>): Wait {
  return section(sink, parent, (_, scope) => pump(create(scope), sink, scope));
}
