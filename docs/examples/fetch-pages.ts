// Copies an unreliable paged API into a JSON Lines file, and lists what it had to give up.
// Usage: node --import tsx fetch-pages.ts <url> <output> <dead-letters>
import { createWriteStream } from 'node:fs';
import { appendFile, writeFile } from 'node:fs/promises';
import { Cascade, type CallOptions, type Context, range, writeTo } from 'cascade-streams';

const [url, output, deadLetters] = process.argv.slice(2);
if (!deadLetters) throw new Error('Usage: fetch-pages.ts <url> <output> <dead-letters>');
const { RATE = '5', PER_MS = '100', TIMEOUT_MS = '10000' } = process.env;

interface Page {
  pageCount: number;
  records: unknown[];
}

class HttpError extends Error {
  constructor(readonly status: number) {
    super(`HTTP ${status}`);
  }
}

const isTransient = (error: unknown) =>
  !(error instanceof HttpError) || error.status === 429 || error.status >= 500;

const attempts: CallOptions = {
  timeoutMs: Number(TIMEOUT_MS),
  retry: { retries: 3, when: isTransient },
};

// Each attempt takes a permit. A rateLimit in front of the map would let retries through for free.
await using permits = range(Infinity).rateLimit(Number(RATE), Number(PER_MS)).open();

async function fetchPage(page: number, _: number, { signal }: Context): Promise<Page> {
  await permits.next(signal);
  const address = new URL(url);
  address.searchParams.set('page', String(page));
  const response = await fetch(address, { signal });
  // The body is read inside the attempt, so one that stalls or breaks off is retried as well.
  const body = await response.text();
  if (!response.ok) throw new HttpError(response.status);
  const parsed = JSON.parse(body) as Page;
  if (!Array.isArray(parsed.records)) throw new Error('The page has no records');
  return parsed;
}

function toLine(record: unknown): string {
  if (!(record instanceof Object && 'id' in record)) throw new Error('The record has no id');
  return `${JSON.stringify(record)}\n`;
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
  .recover(async (error, { stage, input }) => {
    await appendFile(deadLetters, `${JSON.stringify({ [stage]: input, error: String(error) })}\n`);
    process.exitCode = 2;
  });

await writeTo(lines, createWriteStream(output));
