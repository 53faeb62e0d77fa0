import type { Loaded } from './bottleneck.js';
import { formatCount, formatMs, printable } from './format.js';

const BAR_WIDTH = 10;
const HEADINGS = ['stage', 'values', 'failures', 'dropped', 'in flight', 'queued', 'max', 'busy'];

/** A dash is easier to look past than a zero. */
function sparse(count: number): string {
  return count ? formatCount(count) : '-';
}

export function formatReport(stages: readonly Loaded[], bottleneck: Loaded | undefined): string {
  if (!stages.length) return 'No run has used this monitor yet.';
  const isLimited = stages.some(({ limitedMs }) => limitedMs !== undefined);
  const headings = isLimited ? [...HEADINGS, 'limited'] : HEADINGS;
  const rows = stages.map((stage) => [
    printable(stage.label),
    formatCount(stage.values),
    ...[stage.failures, stage.dropped, stage.inFlight, stage.queued, stage.maxQueued].map(sparse),
    formatMs(stage.busyMs),
    ...(isLimited ? [stage.limitedMs === undefined ? '-' : formatMs(stage.limitedMs)] : []),
  ]);
  const widths = headings.map((heading, column) =>
    rows.reduce((width, row) => Math.max(width, row[column]?.length ?? 0), heading.length),
  );
  const line = (cells: string[], load: string): string => {
    const padded = cells.map((cell, i) => cell[i ? 'padStart' : 'padEnd'](widths[i] ?? 0));
    return [...padded, load].join('  ').trimEnd();
  };
  const body = stages.map((stage, i) => {
    const share = Math.min(1, stage.load / (bottleneck?.load ?? Infinity));
    const bar = '#'.repeat(Math.round(share * BAR_WIDTH));
    return line(rows[i] ?? [], stage === bottleneck ? `${bar} bottleneck` : bar);
  });
  return [line(headings, 'load'), ...body].join('\n');
}
