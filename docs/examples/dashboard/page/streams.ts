// What the page reads. These are descriptions: nothing opens until a lease runs them.
import { Cascade, FanOut, fromEvent, interval, jsonLines } from 'cascade-streams';
import type { Match, Tick } from '../protocol.js';
import { busiestRoutes, errorPercent, latestErrors, percentiles, perSecond } from './figures.js';

/** How many ticks a chart shows. */
export const HISTORY = 100;
const PAUSE_MS = 250;
const RECONNECT_MS = 1000;

async function get(url: string, signal: AbortSignal): Promise<Response> {
  const response = await fetch(url, { signal });
  if (!response.ok) throw new Error(`the server answered ${response.status}`);
  return response;
}

/** An operator that gives, for each value, the last `count` values. */
function recent(count: number) {
  return <T>(source: Cascade<T>) =>
    source.scan<T[]>((kept, value) => [...kept, value].slice(-count), []);
}

const connection = Cascade.from(async ({ signal }) => (await get('/feed', signal)).body ?? [])
  .through(jsonLines<Tick>())
  .concat(Cascade.error(new Error('the connection closed')));

/** One connection for all panels. Its loss reaches each as a failure, and a new one follows. */
export const feed = new FanOut(
  interval(RECONNECT_MS)
    .startWith(0)
    .flatMap(() => connection),
);

export const throughput = feed.map(perSecond).through(recent(HISTORY));
export const latency = feed.map(percentiles).through(recent(HISTORY));
export const errorRate = feed.through(recent(15)).map(errorPercent).through(recent(HISTORY));
export const routes = feed.through(recent(25)).map(busiestRoutes);
export const errors = feed.through(recent(HISTORY)).map(latestErrors);

export type Search =
  { state: 'empty' } | { state: 'waiting' } | { state: 'answered'; matches: Match[] };

async function* lookUp(query: string, signal: AbortSignal): AsyncGenerator<Search> {
  yield { state: query ? 'waiting' : 'empty' };
  if (!query) return;
  const response = await get(`/search?q=${encodeURIComponent(query)}`, signal);
  yield { state: 'answered', matches: (await response.json()) as Match[] };
}

/** Searches when typing pauses. A new query aborts the request for the one before. */
export function searches(input: HTMLInputElement): Cascade<Search> {
  return fromEvent(input, 'input')
    .map(() => input.value.trim())
    .debounce(PAUSE_MS, { maxWaitMs: Infinity })
    .startWith(input.value.trim())
    .distinct()
    .flatMapLatest((query, _, { signal }) => lookUp(query, signal));
}
