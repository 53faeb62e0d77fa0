import type { Operator } from '../cascade.js';
import { type Body, stage } from '../graph/node.js';
import { start } from '../graph/start.js';
import { Encoding } from '../host/encoding.js';
import { checkCount, checkType, mistake } from '../model/checks.js';
import { LineError } from '../model/errors.js';
import { checkCalled, operator } from '../operator.js';
import { LineReader, type Parse, SKIP } from './line-reader.js';
import { LineSplitter } from './line-splitter.js';

/** How `lines` and `jsonLines` read. */
export interface TextOptions {
  /** Any `TextDecoder` label, such as `'windows-1252'`. Default UTF-8. A byte-order mark overrides it. */
  encoding?: string | undefined;
  /** A longer line is a `LineError`, and is not held in memory. Default 67,108,864 characters. */
  maxLineLength?: number | undefined;
}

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
  name: string,
  options: TextOptions,
  parse: Parse<T>,
): Operator<Uint8Array | string, T> {
  checkType(name, 'options', options, 'object');
  checkCalled(name, options);
  const { encoding, maxLineLength = 2 ** 26 } = options;
  if (encoding !== undefined) checkEncoding(name, encoding);
  checkCount(name, 'maxLineLength', maxLineLength);

  return operator(name, (input) => {
    const body: Body<T> = (sink, scope, label) => {
      const splitter = new LineSplitter(encoding, maxLineLength);
      const reader = new LineReader(name, splitter, parse, sink, scope, label);
      return scope.after(start(input, reader, scope), () => reader.end());
    };
    return stage(name, [encoding], [input], body);
  });
}

function checkEncoding(operator: string, encoding: string): void {
  checkType(operator, 'encoding', encoding, 'string');
  try {
    new Encoding(encoding);
  } catch {
    throw mistake(operator, 'encoding', encoding, 'a label that TextDecoder knows', RangeError);
  }
}
