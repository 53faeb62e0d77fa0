// Copies an unreliable paged API into a JSON Lines file, and lists what it had to give up.
// Usage: node --import tsx fetch-pages.ts <url> <output> <dead-letters>
import { createWriteStream } from 'node:fs';
import { appendFile, writeFile } from 'node:fs/promises';
import { Cascade, type CallOptions, type Context, Limiter, range, writeTo } from 'cascade-streams';
import { HttpError, retry } from './http-retry.js';
import { fieldOf, partsOf } from './json-text.js';

const [url, output, deadLetters] = process.argv.slice(2);
if (!deadLetters) throw new Error('Usage: fetch-pages.ts <url> <output> <dead-letters>');
const { RATE = '5', PER_MS = '100', TIMEOUT_MS = '10000' } = process.env;

interface Page {
  pageCount: number;
  /** Each as it was written. Parsed and printed again, it might not say the same. */
  records: string[];
}

const attempts: CallOptions = {
  // Each attempt takes a permit. A rateLimit in front of the map would let retries through for free.
  limiter: new Limiter({ rate: { calls: Number(RATE), perMs: Number(PER_MS) } }),
  timeoutMs: Number(TIMEOUT_MS),
  retry,
};

async function fetchPage(page: number, _: number, { signal }: Context): Promise<Page> {
  const address = new URL(url);
  address.searchParams.set('page', String(page));
  const response = await fetch(address, { signal });
  // The body is read inside the attempt, so one that stalls or breaks off is retried as well.
  const bytes = await response.arrayBuffer();
  if (!response.ok) throw new HttpError(response);
  // `response.text()` would replace bytes that are not UTF-8, and say nothing.
  const body = new TextDecoder('utf-8', { fatal: true }).decode(bytes);
  const { pageCount } = JSON.parse(body) as Page;
  if (!page && !Number.isSafeInteger(pageCount)) throw new Error('The page has no pageCount');
  // In valid JSON, a line break is never inside a string.
  const records = fieldOf(body.replace(/[\r\n]\s*/g, ''), 'records');
  if (!records?.startsWith('[')) throw new Error('The page has no single list of records');
  return { pageCount, records: partsOf(records) };
}

function toLine(record: string): string {
  if (!('id' in Object(JSON.parse(record)))) throw new Error('The record has no id');
  return `${record}\n`;
}

const first = await Cascade.of(0).map(fetchPage, attempts).one();
await writeFile(deadLetters, '');

const lines = range(1, first.pageCount)
  .map(fetchPage, { ...attempts, concurrency: 4, ordered: false })
  .named('page')
  .startWith(first)
  .flatMap((page) => page.records)
  .map(toLine)
  .named('record')
  .recover(async (error, { stage, input, ended }) => {
    if (ended) throw error;
    // The input is the number of a page or the text of a record, and so is JSON already.
    const letter = `{"${stage}":${String(input)},"error":${JSON.stringify(String(error))}}\n`;
    await appendFile(deadLetters, letter);
    process.exitCode = 2;
  });

await writeTo(lines, createWriteStream(output));
