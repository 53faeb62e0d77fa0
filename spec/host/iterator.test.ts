import { EventEmitter, on } from 'node:events';
import { createInterface } from 'node:readline';
import { Readable } from 'node:stream';
import { Cascade, range } from '../../lib/index.js';
import { named } from '../support/sources.js';
import { abortAfter, finish, idle, never, pass, useVirtualTime } from '../support/time.js';

const boom = new Error('boom');
const KEYS = [Symbol.iterator, Symbol.asyncIterator];
const iterable = (key: symbol, iterator: object) => Cascade.from({ [key]: () => iterator } as any);

describe('during a read', () => {
  useVirtualTime();

  test('an abort frees events.on at once, and leaves no listener', async () => {
    const emitter = new EventEmitter();
    const run = Cascade.from(() => on(emitter, 'x')).drain(abortAfter(5, boom));
    await expect(finish(run)).rejects.toBe(boom);
    expect([Date.now(), emitter.eventNames()]).toEqual([5, []]);
  });

  test('200 switches between runs of events.on leave one listener, and then none', async () => {
    const emitter = new EventEmitter();
    const run = range(200)
      .flatMapLatest(() => on(emitter, 'x'))
      .first();
    await idle(50);
    expect(emitter.listenerCount('x')).toBe(1);
    emitter.emit('x', 1);
    expect([await finish(run), emitter.listenerCount('x')]).toEqual([[1], 0]);
  });

  test('an error of return() rejects the terminal', async () => {
    const source = iterable(KEYS[1], { next: never, return: () => Promise.reject(boom) });
    await expect(finish(source.merge([1]).first())).rejects.toBe(boom);
  });

  test('an iterator with no return() gets the grace period', async () => {
    await finish(iterable(KEYS[1], { next: never }).merge([1]).first());
    expect(Date.now()).toBe(100);
    await pass(1);
  });
});

describe.each(KEYS)('an iterator from %p', (key) => {
  test.each([42, undefined, null, 'text'])('that answers %p is a TypeError', async (answer) => {
    const run = iterable(key, { next: () => answer })
      .take(3)
      .collect();
    await expect(run).rejects.toThrow(TypeError);
    await expect(run).rejects.toThrow("an iterator's result must be an object");
  });

  test('is asked for its next method once', async () => {
    const items = [1, 2, 3].values();
    const get = jest.fn(() => () => items.next());
    expect(await iterable(key, Object.defineProperty({}, 'next', { get })).count()).toBe(3);
    expect(get).toHaveBeenCalledTimes(1);
  });

  test('that is shared, and cannot be closed, is read on by the next run', async () => {
    const items = [1, 2, 3].values();
    const pages = iterable(key, { next: () => items.next() }).take(2);
    expect([await pages.collect(), await pages.collect()]).toEqual([[1, 2], [3]]);
  });
});

test.each<[string, () => any]>([
  ['a readline interface', () => createInterface({ input: Readable.from(['a\nb\n']) })],
  ['a cursor', () => Cascade.of('a', 'b').open()],
])('a second run over %s rejects, and does not pass for empty', async (_, make) => {
  const source = Cascade.from(make());
  expect(await source.collect()).toEqual(['a', 'b']);
  await expect(source.collect()).rejects.toEqual(named('SourceConsumedError'));
});
