import { shared } from '../host/global.js';
import type { Wait } from '../model/wait.js';
import { Condition } from '../structures/condition.js';
import { List } from '../structures/list.js';
import type { Scope } from './scope.js';

/** Enough for a deep graph to wind up, and over in microseconds. */
const MAX_MICROTASKS = 256;

/** The handovers that are under way. None lasts beyond the current task. */
const pending = shared('handovers', new List<Promise<void>>());

/** Over when `done` holds, or when it is clear that this takes real time. */
export async function withinMicrotasks(done: () => unknown): Promise<void> {
  for (let left = MAX_MICROTASKS; left-- && !done();) await Promise.resolve();
}

/**
 * Closes `old`, and calls `next` once it is clean, or as soon as it is clear that its clean-up takes
 * real time. Over when `next` is called.
 */
export function handOver(old: Scope, next: () => void): Wait {
  const over = new Condition();
  const handover = over.wait();
  const place = pending.push(handover);
  const finish = (): undefined => {
    void pending.remove(place);
    // First, so that a newer value that is ready comes before anything that `next` starts.
    over.notify();
    next();
  };
  old.end();
  if (old.isClean) return finish();
  void withinMicrotasks(() => old.isClean).then(finish);
  return handover;
}

/** Over when whatever replaces the scopes that are closing now has started. Nothing, if none does. */
export function successors(): Promise<unknown> | undefined {
  const handovers: Promise<void>[] = [];
  for (let link = pending.first; link; link = link.next) handovers.push(link.item);
  return pending.size ? Promise.all(handovers) : undefined;
}
