import { repeat } from '../flow/section.js';
import { probeOf } from '../graph/probe.js';
import { bytesOf } from '../host/bytes.js';
import type { Scope } from '../lifetime/scope.js';
import { mistake } from '../model/checks.js';
import { LineError } from '../model/errors.js';
import { type Failure, failure, type Sink, type Wait } from '../model/sink.js';
import type { Lines, LineSplitter } from './line-splitter.js';

/** What `Parse` gives for a line that makes no item. */
export const SKIP = Symbol();

export type Parse<T> = (text: string, line: number) => T | LineError | typeof SKIP;

/** Takes chunks, and hands on their lines one at a time, each parsed only when it is wanted. */
export class LineReader<T> implements Sink<unknown> {
  readonly #operator: string;
  readonly #splitter: LineSplitter;
  readonly #next: Sink<T>;
  readonly #scope: Scope;
  readonly #label: string;
  /** Parses the next line, if there is one. */
  readonly #read: (lines: Lines) => ReturnType<Parse<T>> | undefined;
  /** The line that was read last, if it could be decoded. */
  #text: string | undefined;
  /** Whether the input's last item was a failure. */
  #interrupted = false;

  constructor(
    operator: string,
    splitter: LineSplitter,
    parse: Parse<T>,
    next: Sink<T>,
    scope: Scope,
    label: string,
  ) {
    this.#operator = operator;
    this.#splitter = splitter;
    this.#next = next;
    this.#scope = scope;
    this.#label = label;
    const read = (lines: Lines): ReturnType<Parse<T>> | undefined => {
      const { value } = lines.next();
      this.#text = typeof value === 'string' ? value : undefined;
      return typeof value === 'string' ? parse(value, splitter.line) : (value ?? undefined);
    };
    this.#read = probeOf(scope)?.callback(read) ?? read;
  }

  push(chunk: unknown): Wait {
    const data = typeof chunk === 'string' ? chunk : bytesOf(chunk);
    if (data === undefined) {
      const error = mistake(this.#operator, 'each chunk', chunk, 'a Uint8Array or a string');
      return this.fail(failure(error, this.#label, chunk));
    }
    this.#interrupted = false;
    return this.#handOn(this.#splitter.write(data));
  }

  fail(failed: Failure): Wait {
    this.#interrupted = true;
    return this.#next.fail(failed);
  }

  end(): Wait {
    return this.#handOn(this.#interrupted ? this.#splitter.abandon() : this.#splitter.end());
  }

  #handOn(lines: Lines): Wait {
    const scope = this.#scope;
    return repeat(scope, () => {
      for (let item; !scope.closed && (item = this.#read(lines)) !== undefined;) {
        let wait: Wait;
        if (item instanceof LineError)
          wait = this.#next.fail(failure(item, this.#label, this.#text));
        else if (item !== SKIP) wait = this.#next.push(item);
        if ((wait = scope.run.pacer.pace(wait))) return wait;
      }
      return undefined;
    });
  }
}
