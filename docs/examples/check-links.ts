// Lists the broken links of some sites. It visits nothing outside the origins that it is given.
// Usage: node --import tsx check-links.ts <url>...
import { type Context, expand, Limiter } from 'cascade-streams';
import { linksIn, resolve } from './html-links.js';
import { HttpError, retry } from './http-retry.js';

const starts = process.argv.slice(2).map((url) => resolve(url));
if (!starts.length || !starts.every((url) => /^https?:/.test(url) && URL.canParse(url))) {
  throw new Error('Usage: check-links.ts <http or https URL>...');
}
const { TIMEOUT_MS = '10000' } = process.env;
const MAX_REDIRECTS = 20;

interface Link {
  url: string;
  /** The first page on which it was seen. */
  page: string;
  /** The addresses that redirected to it. */
  via: string[];
}

const originOf = (url: string) => new URL(url).origin;
/** With no limits of their own, these let one Retry-After hold back every request to its site. */
const sites = new Map(starts.map((url) => [originOf(url), new Limiter()]));
/** What is no URL at all is kept, so that it is reported. */
const isOurs = ({ url }: Link) => !URL.canParse(url) || sites.has(originOf(url));

async function linksFrom({ url, page, via }: Link, signal: AbortSignal): Promise<Link[]> {
  if (via.length > MAX_REDIRECTS) throw new Error('Too many redirects');
  // Left to itself, `fetch` would follow a redirect to any origin, and past the limits.
  const response = await fetch(url, { signal, redirect: 'manual' });
  const { ok, status, headers } = response;
  if (ok && /^text\/html\b/i.test(headers.get('content-type') ?? '')) {
    const found = linksIn(await response.text(), url);
    return found.map((link) => ({ url: link, page: url, via: [] }));
  }
  await response.body?.cancel();
  if (ok) return [];
  const location = headers.get('location');
  if (status >= 400 || location === null) throw new HttpError(response);
  const target = { url: resolve(location, url), page, via: [...via, url] };
  if (target.via.includes(target.url)) throw new Error('Redirects in a circle');
  return [target];
}

async function visit(link: Link, _: number, { signal }: Context) {
  return { value: 'good' as const, next: (await linksFrom(link, signal)).filter(isOurs) };
}

const show = (text: string) => process.stderr.isTTY && process.stderr.write(`\r\x1b[K${text}`);
const summary = ({ good, broken }: Record<string, number>) => `${good} good, ${broken} broken`;
const interrupt = new AbortController();
process.once('SIGINT', () => interrupt.abort());

const seeds = starts.map((url): Link => ({ url, page: 'the command line', via: [] }));
const verdicts = expand(seeds, visit, {
  uniqueBy: ({ url }) => url,
  concurrency: 8,
  key: ({ url }) => new URL(url).host,
  concurrencyPerKey: 2,
  // Links come in clumps of one host, and those of other hosts must be able to pass.
  readAhead: 10_000,
  ordered: false,
  limiter: ({ url }) => sites.get(originOf(url))!,
  timeoutMs: Number(TIMEOUT_MS),
  retry,
}).recover((error, { input, ended }) => {
  if (ended) throw error;
  const { url, page, via } = input as Link;
  const { message, cause } = error as Error;
  show('');
  console.log(`${[...via, url].join(' -> ')} on ${page}: ${(cause as Error)?.message ?? message}`);
  return ['broken' as const];
});

try {
  const [total] = await verdicts
    .scan((sum, verdict) => ({ ...sum, [verdict]: sum[verdict] + 1 }), { good: 0, broken: 0 })
    .tap((sum) => show(`Checking: ${summary(sum)}`))
    .finally(() => show(''))
    .last(1, interrupt.signal);
  console.error(`${summary(total)}.`);
  if (total.broken) process.exitCode = 2;
} catch (error) {
  if (!interrupt.signal.aborted) throw error;
  console.error('Stopped.');
  process.exitCode = 130;
}
