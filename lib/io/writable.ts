import { isObject } from '../model/awaitable.js';
import type { NodeWritableLike } from '../model/platform.js';
import type { Destination } from './destination.js';
import { NodeDestination } from './node-destination.js';
import { WebDestination } from './web-destination.js';

export type Writable<T> = WritableStream<T> | NodeWritableLike;

export function isWritable(value: unknown): value is Writable<unknown> {
  return (
    isObject(value) &&
    ('getWriter' in value || ('write' in value && 'end' in value && 'on' in value))
  );
}

export function openDestination<T>(
  stream: Writable<T>,
  onError: (error: unknown) => void,
): Destination<T> {
  return 'getWriter' in stream
    ? new WebDestination(stream, onError)
    : new NodeDestination(stream, onError);
}
