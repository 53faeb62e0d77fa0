import { isObject, isThenable } from '../model/awaitable.js';
import { mistake } from '../model/checks.js';
import type { Wait } from '../model/sink.js';
import type { Context } from '../model/types.js';
import { claim } from './claim.js';
import { Driver } from './driver.js';
import { guardPromises } from './guard.js';
import { type Node, nodeIn, probeOf, type Producer, start } from './node.js';
import { reserve } from './resources.js';
import type { Scope } from './scope.js';
import { section } from './section.js';
import { isStream, readStream, type SourceIterator } from './streams.js';

export const A_SOURCE = 'an iterable, an async iterable, a stream or a function that returns one';

type MaybeIterable = Partial<Iterable<unknown> & AsyncIterable<unknown>>;

export function isItems(value: unknown): value is MaybeIterable {
  const items = value as MaybeIterable | null | undefined;
  return !!(items?.[Symbol.iterator] ?? items?.[Symbol.asyncIterator]) || isStream(value);
}

/**
 * Reads anything that a user may give as a source, or a promise of it. It is opened even if the
 * scope has closed meanwhile, because only then can it be released.
 */
export function openSource<T>(source: unknown, driver: Driver<T>, allowString = false): Wait {
  const { scope, call } = driver;
  try {
    if (Array.isArray(source)) return driver.array(source);
    if (typeof source === 'function') {
      if (scope.closed) return undefined;
      return openSource((source as (context: Context) => unknown)(call), driver, allowString);
    }
    const node = nodeIn<T>(source);
    if (node) return startInner(node, driver);
    if (isItems(source) && (allowString || isObject(source))) return iterate(source, driver);
    if (!isThenable(source)) {
      const expected = typeof source === 'string' ? 'a list of items, not a string' : A_SOURCE;
      throw mistake(driver.label, 'the result', source, expected);
    }
    return scope.track(
      source,
      (items) => openSource(items, driver, allowString),
      (error) => driver.throw(error),
    );
  } catch (error) {
    return driver.throw(error);
  }
}

/** Runs a whole graph, and releases the resources in it that it does not reach. */
function startInner<T>(node: Node<T>, { sink, scope, call }: Driver<T>): Wait {
  const { resources } = node;
  // An inner may start an inner of its own, to any depth.
  const running = scope.run.stack.call(() => {
    if (!resources) return start(node, sink, scope);
    return section(sink, scope, (exit, own) => {
      reserve(resources, own);
      return start(node, exit, own);
    });
  });
  return scope.after(running, () => void call.finish());
}

function iterate<T>(items: MaybeIterable, driver: Driver<T>): Wait {
  if (isStream(items)) return driver.asyncIterator(readStream(items, driver.scope));
  guardPromises(items);
  const openAsync = items[Symbol.asyncIterator];
  const iterator: object =
    openAsync?.call(items) ?? (items as Iterable<unknown>)[Symbol.iterator]();
  if (iterator === items) claim(items);
  return openAsync
    ? driver.asyncIterator(iterator as SourceIterator<unknown>)
    : driver.iterator(iterator as Iterator<unknown>);
}

/**
 * Makes the function that runs one inner of a stage: it calls `fn` and reads what that returns.
 * The call's signal lasts as long as the inner.
 */
export function inners<T, U>(
  fn: (value: T, index: number, context: Context) => unknown,
  stageScope: Scope,
  label: string,
): Producer<U, [value: T]> {
  let index = 0;
  const produce: Producer<U, [T]> = (sink, scope, value) => {
    if (scope.closed) return undefined;
    const driver = new Driver(sink, scope, label, value);
    try {
      const call = probeOf(scope)?.within(fn) ?? fn;
      return openSource(call(value, index++, driver.call), driver);
    } catch (error) {
      return driver.throw(error);
    }
  };
  return probeOf(stageScope)?.producer(produce) ?? produce;
}
