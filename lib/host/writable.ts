// Tells the kinds of destinations apart, and picks the adapter for each.
import { isObject } from '../model/awaitable.js';
import type { Destination } from './destination.js';
import { NodeDestination, type NodeWritable } from './node-writable.js';
import { isStream, type Stream } from './readable.js';
import { WebDestination } from './web-writable.js';

export type Writable<T> = WritableStream<T> | NodeWritable;

export function isWritable(value: unknown): value is Writable<unknown> {
  return (
    isObject(value) &&
    ('getWriter' in value || ('write' in value && 'end' in value && 'on' in value))
  );
}

/** Whether it is the standard output or error, of a process or of a worker thread. */
export function isStdio(stream: object): boolean {
  const { process } = globalThis as { process?: { stdout?: unknown; stderr?: unknown } };
  return '_isStdio' in stream || stream === process?.stdout || stream === process?.stderr;
}

export interface Sides {
  readonly readable: Stream;
  readonly writable: Writable<unknown>;
}

/** The two sides of a Node duplex or a Web transform stream, if `value` is one. */
export function sidesOf(value: unknown): Sides | undefined {
  const { readable, writable } = isStream(value)
    ? { readable: value, writable: value }
    : (Object(value) as Record<string, unknown>);
  return isStream(readable) && isWritable(writable) ? { readable, writable } : undefined;
}

export function openDestination<T>(
  stream: Writable<T>,
  onError: (error: unknown) => void,
): Destination<T> {
  return 'getWriter' in stream
    ? new WebDestination(stream, onError)
    : new NodeDestination(stream, onError);
}
