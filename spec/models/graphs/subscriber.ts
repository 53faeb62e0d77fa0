import type { Cascade, FanOutOptions } from '../../../lib/index.js';
import { failures, isPrefix, isSubsequence, show } from './items.js';
import type { Modelled, Seen } from './row.js';
import type { Trace } from './trace.js';

/**
 * The model of one branch of a diamond, whose input is the source that all branches share. The
 * exact buffering is the business of the model of FanOut's commands.
 */
export function subscriber(
  cascade: Cascade<unknown>,
  { overflow, replay }: FanOutOptions<unknown>,
  all: Trace[],
): Modelled {
  const overflowed = ({ output }: Seen) =>
    overflow !== 'wait' && !!output.length && show(output.at(-1)!) === '!BufferOverflowError';
  const holdsUp = (other: Trace) => !other.wanted && !other.ended && !other.cut;
  return {
    cascade,
    endsEarly: (seen) => !!seen.trace.ended && (overflowed(seen) || !!seen.sides[0]?.cut),
    // The slowest sets the pace, so a join that waits for one branch alone can block the source.
    mayRest: ({ sides }) => !!sides[0]?.wanted || (overflow === 'wait' && all.some(holdsUp)),
    promises(seen) {
      const { input, output, trace, drained } = seen;
      const [source] = seen.sides;
      const missed = source?.given.filter((at) => at.order < trace.opened.order).length ?? 0;
      const due = input.slice(missed);
      // Before those come the replay, and an item that arrived while nobody was subscribed.
      const extras = Array.from({ length: missed ? replay! + 2 : 1 }, (_, count) => count);
      const isLossless = (extra: number) =>
        isPrefix(output.slice(extra), due) && (!drained || output.length - extra === due.length);
      return {
        'gives items of the source, in order': isSubsequence(
          overflowed(seen) ? output.slice(0, -1) : output,
          input,
        ),
        'misses nothing if the source waits for it': overflow !== 'wait' || extras.some(isLossless),
        'misses no failure': !drained || overflowed(seen) || isSubsequence(failures(due), output),
      };
    },
    absorbsFailures: overflow !== 'wait',
  };
}
