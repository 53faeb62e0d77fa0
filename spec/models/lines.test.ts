import assert from 'node:assert/strict';
import fc from 'fast-check';
import { Cascade, jsonLines, type LineError, lines, type Operator } from '../../lib/index.js';
import { between, forAll, listOf, oneIn, oneOf, record } from './support/property.js';

const MARKS = { 'utf-8': 'efbbbf', 'utf-16le': 'fffe', 'utf-16be': 'feff' };
type Unicode = keyof typeof MARKS;

/** The sizes of the chunks, in a cycle. The last keeps a cycle of empty chunks from being endless. */
const cuts = fc.tuple(listOf(between(0, 5), 5), oneOf(1, 2, 3, 1000)).map((sizes) => sizes.flat());

function* cut(data: string | Uint8Array, sizes: number[]) {
  // A producer may use one buffer for all its chunks, at any offset.
  const reused = new Uint8Array(1 + Math.max(...sizes));
  for (let from = 0, i = 0; from < data.length; i++) {
    const chunk = data.slice(from, (from += sizes[i % sizes.length]));
    if (typeof chunk !== 'string') reused.fill(0xff).set(chunk, 1);
    yield typeof chunk === 'string' ? chunk : reused.subarray(1, 1 + chunk.length);
  }
}

/** The lines, with its number in the place of each that gave a `LineError`. */
function read(data: string | Uint8Array, sizes: number[], operator: Operator<any, unknown>) {
  return Cascade.from(cut(data, sizes))
    .through(operator)
    .recover((error) => [{ badLine: (error as LineError).line }])
    .collect();
}

function split(text: string) {
  const parts = text.split(/\r\n|\r|\n/);
  return parts.at(-1) ? parts : parts.slice(0, -1);
}

function encode(text: string, encoding: Unicode) {
  const bytes = Buffer.from(text, encoding === 'utf-8' ? 'utf8' : 'utf16le');
  return encoding === 'utf-16be' ? bytes.swap16() : bytes;
}

/** Reads all the bytes at once. */
function model(bytes: Buffer, declared: string | undefined, maxLength: number) {
  const hex = bytes.toString('hex');
  const [encoding = declared ?? 'utf-8', mark = ''] =
    Object.entries(MARKS).find(([, mark]) => hex.startsWith(mark)) ?? [];
  const unit = (code: string) =>
    ({ 'utf-16le': `${code}00`, 'utf-16be': `00${code}` })[encoding] ?? code;
  const breaks = { [unit('0a')]: '\n', [unit('0d')]: '\r' };
  const units = new RegExp(`.{1,${unit('00').length}}`, 'g');
  const hexLines = split(hex.slice(mark.length).replace(units, (code) => breaks[code] ?? code));

  return hexLines.map((line, i) => {
    const bad = { badLine: i + 1 };
    const decoder = new TextDecoder(encoding, { fatal: true, ignoreBOM: true });
    try {
      // As a stream, because Node 20 otherwise decodes windows-1252 as Latin-1.
      const text = decoder.decode(Buffer.from(line, 'hex'), { stream: true }) + decoder.decode();
      const nuls = text.split('\0').length - 1;
      const looksLikeUtf16 =
        text.slice(0, 2).includes('\0') && text.length - nuls < text.length * 0.6;
      return text.length > maxLength || (looksLikeUtf16 && !declared) ? bad : text;
    } catch {
      return bad;
    }
  });
}

test('lines reads any bytes, cut anywhere, as if it had them all at once', () => {
  const TELLING =
    '0a 0d 0d0a 0a00 000a 0d00 000d 00 61 6100 c3a9 e282ac f09f9880 3dd800de 82a0 81308130';
  const piece = fc.oneof(
    { weight: 6, arbitrary: oneOf(...TELLING.split(' ')) },
    oneOf(...Object.values(MARKS), 'ef', 'efbb', 'ff', 'fe'),
    between(0, 255).map((byte) => byte.toString(16).padStart(2, '0')),
  );
  const cases = record({
    mark: oneOf('', '', '', ...Object.values(MARKS)),
    pieces: listOf(piece, 24),
    encoding: fc.oneof(
      oneOf(undefined),
      oneOf(...Object.keys(MARKS), 'windows-1252', 'shift_jis', 'gb18030', 'euc-kr', 'big5'),
    ),
    maxLineLength: oneOf(1000, 1, 4),
    cuts,
  });
  return forAll(cases, 1000, async ({ mark, pieces, cuts, ...options }) => {
    const bytes = Buffer.from(mark + pieces.join(''), 'hex');
    const expected = model(bytes, options.encoding, options.maxLineLength);
    assert.deepEqual(await read(bytes, cuts, lines(options)), expected);
  });
});

test('lines gives back any text, as strings or in any Unicode encoding', () => {
  const character = fc.oneof(
    oneOf('\n', '\r', '\r\n', '\uFEFF', '\u0a0d', '\u0d00', '\u2028'),
    fc.string({ unit: 'binary', maxLength: 2 }).filter((text) => !text.includes('\0')),
  );
  const cases = record({
    parts: listOf(character, 20),
    form: oneOf<Unicode | 'string'>('string', 'utf-8', 'utf-16le', 'utf-16be'),
    // A long line is decoded in pieces, which may end inside a character.
    long: oneIn(50),
    cuts,
  });
  return forAll(cases, 500, async ({ parts, form, long, cuts }) => {
    const text = parts.join('') + (long ? '€😀'.repeat(12_000) + parts.join('') : '');
    const marked = `\uFEFF${text}`;
    const data = form === 'string' ? marked : encode(marked, form);
    assert.deepEqual(await read(data, long ? [...cuts, 70_000] : cuts, lines()), split(text));
  });
});

test('jsonLines parses each line that is not blank, and numbers the bad ones', () => {
  const line = fc.oneof(
    fc.jsonValue({ maxDepth: 1 }).map((value) => JSON.stringify(value)),
    oneOf('', ' \t', '{', 'null', '0', '""'),
  );
  const cases = record({ texts: listOf(line, 8), end: oneOf('\n', '\r\n', '\r'), cuts });
  return forAll(cases, 300, async ({ texts, end, cuts }) => {
    const expected = texts.flatMap((text, i) =>
      text.trim() ? [text === '{' ? { badLine: i + 1 } : JSON.parse(text)] : [],
    );
    assert.deepEqual(await read(Buffer.from(texts.join(end)), cuts, jsonLines()), expected);
  });
});
