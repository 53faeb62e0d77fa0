import { TICK_MS } from '../protocol.js';
import { html, svg } from './dom.js';
import { HISTORY } from './streams.js';

/** The first round number that is at least `value`, and whose half is round too. */
function ceiling(value: number): number {
  const unit = 10 ** Math.floor(Math.log10(value));
  return unit * ([1, 2, 4, 6, 8].find((step) => step * unit >= value) ?? 10);
}

/** An area chart of one value a tick for each series, with the newest at the right edge. */
export function chart(...series: (readonly number[])[]): HTMLElement {
  const top = ceiling(Math.max(2, ...series.flat()));
  const right = HISTORY - 1;
  const shapes = series.map((values, index) => {
    const left = HISTORY - values.length;
    const points = values.map((value, i) => `${left + i},${top - value}`).join(' ');
    return svg(
      'g',
      { class: `series-${index}` },
      svg('polygon', { points: `${left},${top} ${points} ${right},${top}` }),
      svg('polyline', { points }),
    );
  });
  const seconds = (HISTORY * TICK_MS) / 1000;
  const axis = (name: string, labels: string[]) =>
    html('div', name, ...labels.map((label) => html('span', '', label)));
  return html(
    'div',
    'chart',
    axis('y', [top.toLocaleString('en-US'), (top / 2).toLocaleString('en-US'), '0']),
    svg('svg', { viewBox: `0 0 ${right} ${top}`, preserveAspectRatio: 'none' }, ...shapes),
    axis('x', [`${seconds} s ago`, `${seconds / 2} s ago`, 'now']),
  );
}
