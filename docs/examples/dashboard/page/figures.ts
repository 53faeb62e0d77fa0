// The arithmetic of the panels.
import { type Hit, type Tick, TICK_MS } from '../protocol.js';

export interface Percentiles {
  readonly p50: number;
  readonly p95: number;
}

export interface RouteShare {
  readonly route: string;
  readonly percent: number;
}

const isError = (hit: Hit): boolean => hit.status >= 400;

export const perSecond = (tick: Tick): number => (tick.length * 1000) / TICK_MS;

export function percentiles(tick: Tick): Percentiles {
  const times = tick.map((hit) => hit.ms).sort((a, b) => a - b);
  const at = (share: number) => times[Math.ceil(share * times.length) - 1] ?? 0;
  return { p50: at(0.5), p95: at(0.95) };
}

export function errorPercent(ticks: readonly Tick[]): number {
  const hits = ticks.flat();
  return hits.length && (100 * hits.filter(isError).length) / hits.length;
}

export function latestErrors(ticks: readonly Tick[]): Hit[] {
  return ticks
    .flatMap((tick) => tick.filter(isError))
    .slice(-6)
    .reverse();
}

export function busiestRoutes(ticks: readonly Tick[]): RouteShare[] {
  const hits = ticks.flat();
  const counts = new Map<string, number>();
  for (const { route } of hits) counts.set(route, (counts.get(route) ?? 0) + 1);
  return [...counts]
    .map(([route, count]) => ({ route, percent: (100 * count) / hits.length }))
    .sort((a, b) => b.percent - a.percent);
}
