// The data behind the page. The traffic is made up; the status codes are Node's own list.
import { STATUS_CODES } from 'node:http';
import { setTimeout as sleep } from 'node:timers/promises';
import { type Cascade, interval } from 'cascade-streams';
import { type Hit, type Match, type Tick, TICK_MS } from './protocol.js';

export interface Backend {
  /** Run once for each connection. */
  readonly feed: Cascade<Tick>;
  readonly search: (query: string, signal: AbortSignal) => Promise<Match[]>;
}

const ROUTES = ['/products', '/search', '/cart', '/images', '/checkout', '/account'];
const ERRORS = [404, 429, 503, 500, 401, 504];
/** Slow enough that a search can be seen to give way to the next. */
const SEARCH_MS = 500;

/** Favours the start of the list, as real traffic has favourites. */
const pick = <T>(items: readonly T[]) => items[Math.floor(Math.random() ** 1.8 * items.length)];

/** A load that swells and ebbs, with slower answers and more errors at its peaks. */
function traffic(time: number): Tick {
  const load = 1 + 0.3 * Math.sin(time / 2300) + 0.12 * Math.sin(time / 830);
  return Array.from({ length: 220 * load + 14 * Math.random() }, (): Hit => {
    const status = Math.random() < 0.003 * load ** 3 ? pick(ERRORS) : 200;
    const ms = Math.round(load * (30 + 25 * Math.random() + 70 * Math.random() ** 4));
    return { time, route: pick(ROUTES), status, ms };
  });
}

export const simulation: Backend = {
  feed: interval(TICK_MS).map(() => traffic(Date.now())),
  async search(query, signal) {
    await sleep(SEARCH_MS, undefined, { signal });
    return Object.entries(STATUS_CODES)
      .map(([status, name = '']) => ({ status: Number(status), name }))
      .filter(({ status, name }) =>
        `${status} ${name}`.toLowerCase().includes(query.toLowerCase()),
      );
  },
};
