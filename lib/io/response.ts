import { toNode } from '../flow/to-node.js';
import { type Node, stage } from '../graph/node.js';
import { start } from '../graph/start.js';
import { bytesOf, Utf8Encoder } from '../host/bytes.js';
import { noop } from '../model/awaitable.js';
import { checkType, mistake } from '../model/checks.js';
import { failure, relay } from '../model/sink.js';
import type { RunOptions, Source } from '../model/types.js';
import type { Wait } from '../model/wait.js';
import { Reader } from '../terminals/reader.js';
import { streamOf } from './readable.js';

/** A response with one of these statuses must have no body. */
const BODILESS = [204, 205, 304];

/**
 * A `Response` that streams the source. It resolves when the source has its first item or has ended,
 * so an early failure rejects, and the handler can still answer 500.
 *
 * Strings become UTF-8. The client's pace holds the source back, and cancelling the body stops the
 * run. To notice a client that leaves before the first item, pass the request's `signal`.
 *
 * A later failure errors the body, and Node then breaks the connection off. workerd ends any such
 * body normally, so mark the end of a complete one there.
 *
 * @param init The options of a `Response` and those of a run.
 * @example
 * ```ts
 * const response = await toResponse(range(3).map(String), { status: 201 });
 * await response.text(); // => '012'
 * ```
 */
export async function toResponse(
  source: Source<string | Uint8Array>,
  init: ResponseInit & RunOptions = {},
): Promise<Response> {
  const input = toNode('toResponse', 'source', source);
  checkType('toResponse', 'init', init, 'object');
  const reader = new Reader('toResponse', encoded(input), init, false);
  const { done } = await reader.read(false);
  try {
    const isBodiless = done && BODILESS.includes(init.status ?? 200);
    return new Response(isBodiless ? null : streamOf(reader, (bytes) => bytes.length > 0), init);
  } catch (error) {
    await reader.close().catch(init.onSuppressed).catch(noop);
    throw error;
  }
}

/** The bytes of each chunk of `input`. */
function encoded(input: Node): Node<Uint8Array> {
  return stage<Uint8Array>('encode', [], [input], (sink, scope) => {
    const encoder = new Utf8Encoder();
    const flush = (): Wait => {
      const rest = encoder.flush();
      return rest.length ? sink.push(rest) : undefined;
    };
    const push = (chunk: unknown): Wait => {
      if (typeof chunk === 'string') return sink.push(encoder.encode(chunk));
      const bytes = bytesOf(chunk);
      if (bytes) return scope.after(flush(), () => sink.push(bytes));
      const error = mistake('toResponse', 'each chunk', chunk, 'a Uint8Array or a string');
      return sink.fail(failure(error, 'toResponse', chunk));
    };
    return scope.after(start(input, relay(sink, push), scope), flush);
  });
}
