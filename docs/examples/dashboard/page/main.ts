// The frame loop. It never unsubscribes: a panel that a frame leaves out loses its stream.
import { type Cascade, Leaser } from 'cascade-streams';
import { Card } from './card.js';
import { find } from './dom.js';
import * as draw from './draw.js';
import * as streams from './streams.js';

const leaser = new Leaser(requestFrame);

function panel<T>(id: string, stream: Cascade<T>, render: (value: T) => Node[]) {
  const card = new Card(find(`#${id}`), requestFrame);
  const lease = leaser.lease(stream, {
    onValue: (value) => card.show(render(value)),
    onError: (error) => card.fail(error),
    // A background tab gets no frames. It should come back to the present, not to a backlog.
    buffer: 1,
    overflow: 'dropOldest',
  });
  return { card, lease };
}

const panels = [
  // This one cannot be hidden, so the FanOut always has a subscriber and never closes.
  panel('feed', streams.feed, () => draw.connection(streams.feed.subscribers)),
  panel('throughput', streams.throughput, draw.throughput),
  panel('latency', streams.latency, draw.latency),
  panel('error-rate', streams.errorRate, draw.errorRate),
  panel('routes', streams.routes, draw.routes),
  panel('errors', streams.errors, draw.errors),
  panel('search', streams.searches(find<HTMLInputElement>('#query')), draw.search),
];

let requested = false;

function requestFrame(): void {
  if (!requested) requestAnimationFrame(frame);
  requested = true;
}

function frame(): void {
  requested = false;
  for (const { card, lease } of panels) if (card.visible) lease.update();
  leaser.mark();
  for (const { card, lease } of panels) card.showState(lease.state);
}

requestFrame();
