// From a stream's value to a panel's elements.
import type { Hit } from '../protocol.js';
import { chart } from './chart.js';
import { html } from './dom.js';
import type { Percentiles, RouteShare } from './figures.js';
import type { Search } from './streams.js';

const note = (text: string) => html('p', 'note', text);
const list = (name: string, rows: Node[][]) =>
  html('ul', name, ...rows.map((cells) => html('li', '', ...cells)));
const code = (status: number) =>
  html('span', `code code-${Math.floor(status / 100)}xx`, `${status}`);

/** The newest of `values`, in large type. */
function figure(values: readonly number[], unit: string, decimals = 0): HTMLElement {
  const digits = { minimumFractionDigits: decimals, maximumFractionDigits: decimals };
  const newest = (values.at(-1) ?? 0).toLocaleString('en-US', digits);
  return html('p', 'figure', html('strong', '', newest), ` ${unit}`);
}

export function connection(subscribers: number): Node[] {
  const readers = `${subscribers} ${subscribers === 1 ? 'subscriber' : 'subscribers'}`;
  return [html('p', 'live', html('strong', '', 'Connected'), ` ${readers} on one feed`)];
}

export function throughput(rates: readonly number[]): Node[] {
  return [figure(rates, 'requests a second'), chart(rates)];
}

export function latency(history: readonly Percentiles[]): Node[] {
  const p95 = history.map((point) => point.p95);
  const p50 = history.map((point) => point.p50);
  return [html('div', 'legend', figure(p95, 'ms p95'), figure(p50, 'ms median')), chart(p95, p50)];
}

export function errorRate(percents: readonly number[]): Node[] {
  return [figure(percents, '% of requests', 1), chart(percents)];
}

export function routes(shares: readonly RouteShare[]): Node[] {
  const rows = shares.map(({ route, percent }) => {
    const bar = html('span', 'bar');
    bar.style.width = `${(100 * percent) / shares[0].percent}%`;
    const share = html('span', 'number', `${percent.toFixed(0)}%`);
    return [html('span', '', route), html('span', 'track', bar), share];
  });
  return [list('routes', rows)];
}

export function errors(hits: readonly Hit[]): Node[] {
  const rows = hits.map(({ time, route, status, ms }) => [
    code(status),
    html('span', '', route),
    html('span', 'number', `${ms} ms`),
    html('span', 'number', new Date(time).toLocaleTimeString('en-GB')),
  ]);
  return [rows.length ? list('errors', rows) : note('No recent errors.')];
}

export function search(result: Search): Node[] {
  if (result.state === 'empty') return [note('Try “time”, “gateway” or “40”.')];
  if (result.state === 'waiting') return [note('Searching…')];
  const rows = result.matches.map(({ status, name }) => [code(status), html('span', '', name)]);
  return [rows.length ? list('matches', rows) : note('No status code matches.')];
}
