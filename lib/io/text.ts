import { wrap } from '../cascade.js';
import { checkCount, checkType, mistake } from '../model/checks.js';
import { LineError } from '../model/errors.js';
import { failure, relay, type Wait } from '../model/sink.js';
import { toNode } from '../operators/create.js';
import { probeOf, stage, start } from '../runtime/node.js';
import { repeat } from '../runtime/section.js';
import { Encoding } from './encoding.js';
import { LineSplitter } from './line-splitter.js';
import type { Operator } from './operator.js';

/** How `lines` and `jsonLines` read. */
export interface TextOptions {
  /** Any `TextDecoder` label, such as `'windows-1252'`. Default UTF-8. A byte-order mark overrides it. */
  encoding?: string | undefined;
  /** A longer line is a `LineError`, and is not held in memory. Default 67,108,864 characters. */
  maxLineLength?: number | undefined;
}

const SKIP = Symbol();

/**
 * An operator that cuts bytes or strings into lines, at LF, CRLF or CR. Chunks may be cut anywhere.
 * A line that cannot be decoded, or is too long, is a `LineError`, and later lines still follow.
 *
 * @example
 * ```ts
 * await Cascade.of('one\r\ntw', 'o').through(lines()).collect(); // => ['one', 'two']
 * ```
 */
export function lines(options: TextOptions = {}): Operator<Uint8Array | string, string> {
  return byLine('lines', options, (text) => text);
}

/**
 * An operator that parses JSON Lines, skipping blank lines. Bad JSON is a `LineError` with the line
 * number and the `cause`, and later lines still follow. `T` is not checked.
 *
 * @example
 * ```ts
 * await Cascade.of('{"id":1}\n\n{"id":2}').through(jsonLines()).collect(); // => [{ id: 1 }, { id: 2 }]
 * ```
 */
export function jsonLines<T = unknown>(
  options: TextOptions = {},
): Operator<Uint8Array | string, T> {
  return byLine<T>('jsonLines', options, (text, line) => {
    if (!text.trim()) return SKIP;
    try {
      return JSON.parse(text) as T;
    } catch (cause) {
      return new LineError(`Line ${line} is not valid JSON: ${(cause as Error).message}`, line, {
        cause,
      });
    }
  });
}

function byLine<T>(
  operator: string,
  options: TextOptions,
  parse: (text: string, line: number) => T | LineError | typeof SKIP,
): Operator<Uint8Array | string, T> {
  checkType(operator, 'options', options, 'object');
  const { encoding, maxLineLength = 2 ** 26 } = options;
  if (encoding !== undefined) checkEncoding(operator, encoding);
  checkCount(operator, 'maxLineLength', maxLineLength);

  return (source) => {
    const input = toNode(operator, 'source', source);
    return wrap(
      stage<T>(operator, [encoding], [input], (sink, scope, label) => {
        const splitter = new LineSplitter(encoding, maxLineLength);
        let text: string | undefined;
        const read = (
          found: Iterator<string | LineError, void>,
        ): T | LineError | typeof SKIP | undefined => {
          const { value } = found.next();
          text = typeof value === 'string' ? value : undefined;
          return text === undefined ? (value as LineError | undefined) : parse(text, splitter.line);
        };
        const timedRead = probeOf(scope)?.callback(read) ?? read;
        const handOn = (found: Iterator<string | LineError, void>): Wait =>
          repeat(scope, () => {
            for (let item; !scope.closed && (item = timedRead(found)) !== undefined;) {
              let wait: Wait;
              if (item instanceof LineError) wait = sink.fail(failure(item, label, text));
              else if (item !== SKIP) wait = sink.push(item);
              if ((wait = scope.run.pacer.pace(wait))) return wait;
            }
            return undefined;
          });
        const push = (chunk: unknown): Wait => {
          if (typeof chunk === 'string') return handOn(splitter.write(chunk));
          if (ArrayBuffer.isView(chunk)) {
            return handOn(
              splitter.write(new Uint8Array(chunk.buffer, chunk.byteOffset, chunk.byteLength)),
            );
          }
          const error = mistake(operator, 'each chunk', chunk, 'a Uint8Array or a string');
          return sink.fail(failure(error, label, chunk));
        };
        return scope.after(start(input, relay(sink, push), scope), () => handOn(splitter.end()));
      }),
    );
  };
}

function checkEncoding(operator: string, encoding: string): void {
  checkType(operator, 'encoding', encoding, 'string');
  try {
    new Encoding(encoding);
  } catch {
    throw mistake(operator, 'encoding', encoding, 'a label that TextDecoder knows', RangeError);
  }
}
