import { performance } from 'node:perf_hooks';
import { setTimeout as sleep } from 'node:timers/promises';
import { Cascade, interval, sliding } from 'cascade-streams';
import type { Place, Reading } from './protocol.js';

export interface Backend {
  feed: Cascade<Reading>;
  search: (text: string, signal: AbortSignal) => Promise<Place[]>;
}

const MAX_PLACES = 7;
/** Long enough for the next search to overtake this one. */
const SEARCH_MS = 300;

function placeOf(timeZone: string): Place {
  const names = timeZone.replaceAll('_', ' ').split('/');
  const time = new Date().toLocaleTimeString('en-GB', { timeZone, timeStyle: 'short' });
  return { city: names[names.length - 1], region: names[0], time };
}

/** The time zones that this process knows, and its own load. */
export const thisProcess: Backend = {
  feed: interval(250)
    .map(() => performance.eventLoopUtilization())
    .through(sliding(2))
    .map(([before, now]) => ({
      heapMb: process.memoryUsage().heapUsed / 1e6,
      busyPercent: 100 * performance.eventLoopUtilization(now, before).utilization,
    })),

  async search(text, signal) {
    await sleep(SEARCH_MS, undefined, { signal });
    if (/\d/.test(text)) throw new Error('No city has a digit in its name.');
    const wanted = text.toLowerCase().replaceAll(' ', '_');
    return Intl.supportedValuesOf('timeZone')
      .filter((zone) => zone.toLowerCase().includes(wanted))
      .slice(0, MAX_PLACES)
      .map(placeOf);
  },
};
