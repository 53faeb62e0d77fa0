import { Encoding, findMark } from '../host/encoding.js';
import { LineError } from '../model/errors.js';

/** A long line is decoded in pieces of this many bytes, so that it can be given up early. */
const PIECE = 65_536;
const NO_BYTES: Uint8Array = new Uint8Array(0);

export type Lines = Generator<string | LineError, void>;

/** Cuts a stream of bytes or strings into lines. A line that cannot be read becomes an error. */
export class LineSplitter {
  /** The number of the line that was given last. */
  line = 0;
  readonly #maxLength: number;
  /** The encoding that the caller named, and so vouches for even if the text holds NULs. */
  readonly #declared: string | undefined;
  /** Made for the first bytes, so that strings can be read on a host with no `TextDecoder`. */
  #decoding: Encoding | undefined;
  #atStart = true;
  /** Bytes that may begin a byte-order mark, or half a UTF-16 code unit. */
  #carry = NO_BYTES;
  #text = '';
  /** `skipping` is the rest of a line whose error has been given. */
  #state: 'fresh' | 'afterCR' | 'inLine' | 'skipping' = 'fresh';

  constructor(encoding: string | undefined, maxLength: number) {
    this.#declared = encoding;
    this.#maxLength = maxLength;
  }

  get #encoding(): Encoding {
    return (this.#decoding ??= new Encoding(this.#declared ?? 'utf-8'));
  }

  *write(chunk: string | Uint8Array): Lines {
    if (!chunk.length) return;
    if (typeof chunk === 'string') {
      yield* this.#flushBytes();
      const text = this.#atStart && chunk.startsWith('\uFEFF') ? chunk.slice(1) : chunk;
      this.#atStart = false;
      yield* this.#split(text, 1, (character, from) => {
        const at = text.indexOf(character, from);
        return at < 0 ? text.length : at;
      });
    } else {
      const bytes = this.#aligned(chunk);
      const encoding = this.#encoding;
      yield* this.#split(bytes, encoding.width, (character, from) =>
        encoding.find(bytes, character, from),
      );
    }
  }

  /** The last line, if the input does not end with a line break. */
  *end(): Lines {
    yield* this.#flushBytes();
    const last = this.#state === 'inLine' ? this.#endLine('') : undefined;
    if (last !== undefined) yield last;
  }

  /** In place of `end` when the input has failed: an unfinished line may be only a part of one. */
  *abandon(): Lines {
    const unfinished =
      this.#state === 'inLine' || (this.#carry.length && this.#state !== 'skipping');
    if (unfinished)
      yield this.#giveUp(`is cut off, after ${JSON.stringify(this.#text.slice(-40))}`);
  }

  /** The bytes that can be decoded now: without the byte-order mark, and in whole code units. */
  #aligned(chunk: Uint8Array): Uint8Array {
    let bytes = chunk;
    if (this.#carry.length) {
      bytes = new Uint8Array(this.#carry.length + chunk.length);
      bytes.set(this.#carry);
      bytes.set(chunk, this.#carry.length);
    }
    const mark = this.#atStart ? findMark(bytes) : undefined;
    this.#atStart = mark === 'partial';
    if (mark && mark !== 'partial') {
      this.#decoding = new Encoding(mark.encoding);
      bytes = bytes.subarray(mark.length);
    }
    const usable = this.#atStart ? 0 : bytes.length - (bytes.length % this.#encoding.width);
    // A copy, because the producer may reuse its buffer.
    this.#carry = usable < bytes.length ? Uint8Array.from(bytes.subarray(usable)) : NO_BYTES;
    return bytes.subarray(0, usable);
  }

  /** No byte follows, so a character that is still unfinished is an error. */
  *#flushBytes(): Lines {
    const carry = this.#carry;
    this.#carry = NO_BYTES;
    const unfinished = carry.length || (this.#decoding && this.#state === 'inLine');
    const error = unfinished ? this.#append(carry, true) : undefined;
    if (error) yield error;
  }

  *#split(
    data: string | Uint8Array,
    width: number,
    find: (character: '\n' | '\r', from: number) => number,
  ): Lines {
    // Each search is repeated only once it has been passed, which keeps the time linear.
    let lf = -1;
    let cr = -1;
    for (let from = 0; from < data.length;) {
      if (lf < from) lf = find('\n', from);
      if (cr < from) cr = find('\r', from);
      if (this.#state === 'afterCR' && lf === from) {
        this.#state = 'fresh';
        from += width;
        continue;
      }
      const to = Math.min(lf, cr, from + PIECE);
      const ends = to < data.length && (to === lf || to === cr);
      const piece = typeof data === 'string' ? data.slice(from, to) : data.subarray(from, to);
      const item = ends ? this.#endLine(piece) : this.#append(piece, false);
      if (ends) this.#state = to === cr ? 'afterCR' : 'fresh';
      if (item !== undefined) yield item;
      from = ends ? to + width : to;
    }
  }

  #append(piece: string | Uint8Array, isLast: boolean): LineError | undefined {
    if (this.#state === 'skipping') return undefined;
    const isFirst = this.#state !== 'inLine';
    this.#state = 'inLine';
    try {
      this.#text +=
        typeof piece === 'string' ? piece : this.#encoding.decode(piece, isFirst, isLast);
    } catch (cause) {
      const problem = `is not valid ${this.#encoding.name}`;
      return this.#giveUp(`${problem}. If it has another encoding, pass the "encoding" option`, {
        cause,
      });
    }
    if (this.#text.length <= this.#maxLength) return undefined;
    return this.#giveUp(`is longer than ${this.#maxLength} characters, the "maxLineLength" option`);
  }

  #endLine(piece: string | Uint8Array): string | LineError | undefined {
    const error = this.#append(piece, true);
    if (this.#state === 'skipping') return error;
    const text = this.#text;
    if (!this.#declared && isMostlyNul(text)) {
      return this.#giveUp(
        'is full of NULs. For UTF-16 with no byte-order mark, pass the "encoding" option',
      );
    }
    this.#text = '';
    this.line++;
    return text;
  }

  #giveUp(problem: string, options?: { cause: unknown }): LineError {
    this.#state = 'skipping';
    this.#text = '';
    this.#decoding?.reset();
    return new LineError(`Line ${++this.line} ${problem}`, this.line, options);
  }
}

/** Latin text in UTF-16 is also valid UTF-8, with a NUL beside each letter. */
function isMostlyNul(text: string): boolean {
  if (text[0] !== '\0' && text[1] !== '\0') return false;
  return text.replaceAll('\0', '').length < text.length * 0.6;
}
