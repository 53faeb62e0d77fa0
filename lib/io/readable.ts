import { toNode } from '../flow/to-node.js';
import type { Run, Source } from '../model/types.js';
import { Reader } from '../terminals/reader.js';

/**
 * A Web `ReadableStream` of the source's values. The run starts at the first read and reads
 * nothing ahead. Cancelling the stream stops it; a failure or an abort errors the stream.
 *
 * @example
 * ```ts
 * const body = toReadableStream(Cascade.of('a', 'b').map((s) => new TextEncoder().encode(s)));
 * await new Response(body).text(); // => 'ab'
 * ```
 */
export function toReadableStream<T>(source: Source<T>, run?: Run): ReadableStream<T> {
  const node = toNode<T>('toReadableStream', 'source', source);
  const reader = new Reader('toReadableStream', node, run, false);
  let cancelled = false;
  return new ReadableStream<T>(
    {
      start(controller) {
        // Also while nobody reads. A later microtask, so that a value already read goes first.
        reader.onSettled = (outcome) => {
          if (!outcome.ok) void Promise.resolve().then(() => controller.error(outcome.error));
        };
      },
      async pull(controller) {
        const { done, value } = await reader.read(true);
        if (cancelled) return;
        if (done) controller.close();
        else controller.enqueue(value);
      },
      cancel() {
        cancelled = true;
        return reader.close();
      },
    },
    { highWaterMark: 0 },
  );
}
