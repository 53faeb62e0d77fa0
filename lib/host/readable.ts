// Tells the kinds of sources apart, and picks the adapter for each.
import { isObject } from '../model/awaitable.js';
import { mistake } from '../model/checks.js';
import { claim, claimed } from './claim.js';
import type { Inlet, Owner } from './inlet.js';
import { type AnyIterable, isIterable, openIterator } from './iterator.js';
import { NodeInlet, type NodeReadable } from './node-readable.js';
import { openWebReadable } from './web-readable.js';

/** A source that holds resources from the moment it is made. */
export type Stream = ReadableStream<unknown> | NodeReadable;

export function isStream(value: unknown): value is Stream {
  if (!isObject(value)) return false;
  if (!('on' in value)) return 'getReader' in value;
  // Node's writables have a `pipe` too, which only throws.
  if (Symbol.asyncIterator in value) return 'destroy' in value;
  return 'pipe' in value && ('read' in value || 'readable' in value) && !isIterable(value);
}

export function isItems(value: unknown): value is AnyIterable | Stream {
  return isIterable(value) || isStream(value);
}

const WRITE_INSTEAD: [property: string, advice: string][] = [
  ['body', 'pass its body'],
  ['stream', 'pass its stream()'],
  ['subscribe', 'use fromObservable'],
  ['addEventListener', 'use fromEvent'],
  ['on', 'use fromEvent'],
  ['then', 'await it'],
];

/** The error for something that is no source. It says what to write for the usual suspects. */
export function notASource(method: string, name: string, value: unknown): Error {
  const expected =
    typeof value === 'string'
      ? 'a list of items, not a string'
      : 'an iterable, an async iterable, a stream or a function that returns one';
  const advice = WRITE_INSTEAD.find(([property]) => property in Object(value))?.[1];
  return mistake(method, name, value, advice ? `${expected} (${advice})` : expected);
}

const watched = new WeakMap<NodeReadable, NodeInlet>();

function watch(stream: NodeReadable, owner: Owner): NodeInlet {
  const inlet = watched.get(stream) ?? new NodeInlet(stream, owner);
  watched.set(stream, inlet);
  return inlet;
}

export function openItems(items: AnyIterable | Stream, owner: Owner): Inlet {
  if (!isStream(items)) return openIterator(items, owner);
  claim(items);
  if ('getReader' in items) return openWebReadable(items, owner);
  const inlet = watch(items, owner);
  inlet.owner = owner;
  return inlet;
}

/**
 * Keeps the data and the error of a stream that waits for its turn. Returns the clean-up that
 * releases it if nobody has started to read it by then.
 */
export function holdStream(stream: Stream, owner: Owner): () => unknown {
  if (!('getReader' in stream)) watch(stream, owner);
  return () =>
    claimed.has(stream) || (stream as ReadableStream).locked || openItems(stream, owner).close();
}
