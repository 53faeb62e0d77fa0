import type { StageStats } from '../model/stage.js';
import { formatCount, formatMs, printable } from './format.js';

const BAR_WIDTH = 10;
const HEADINGS = ['stage', 'values', 'failures', 'dropped', 'in flight', 'queued', 'max', 'busy'];

/** A dash is easier to look past than a zero. */
function sparse(count: number): string {
  return count ? formatCount(count) : '-';
}

/** @param stages Each with its `load`, the busy time for each call that it may run at once. */
export function formatReport(
  stages: (StageStats & { load: number })[],
  bottleneck?: number,
): string {
  if (!stages.length) return 'No run has used this monitor yet.';
  const rows = stages.map((stage) => [
    printable(stage.label),
    formatCount(stage.values),
    ...[stage.failures, stage.dropped, stage.inFlight, stage.queued, stage.maxQueued].map(sparse),
    formatMs(stage.busyMs),
  ]);
  const widths = HEADINGS.map((heading, column) =>
    rows.reduce((width, row) => Math.max(width, row[column]?.length ?? 0), heading.length),
  );
  const line = (cells: string[], load: string): string => {
    const padded = cells.map((cell, i) => cell[i ? 'padStart' : 'padEnd'](widths[i] ?? 0));
    return [...padded, load].join('  ').trimEnd();
  };
  const highest = stages.find(({ id }) => id === bottleneck)?.load ?? Infinity;
  const body = stages.map(({ id, load }, i) => {
    const bar = '#'.repeat(Math.round((load / highest) * BAR_WIDTH));
    return line(rows[i] ?? [], id === bottleneck ? `${bar} bottleneck` : bar);
  });
  return [line(HEADINGS, 'load'), ...body].join('\n');
}
