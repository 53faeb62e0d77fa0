import { sleep } from './time.js';

/**
 * A callback that takes virtual time and gives its value back. It notes each start as `value@ms`.
 *
 * @param failures How many of the first calls with a value reject, with that value as the message.
 */
export function worker(
  ms: number | ((value: any) => number),
  failures: Record<string, number> = {},
) {
  const starts: string[] = [];
  const left = { ...failures };
  const work = async (value, _index?, context?) => {
    starts.push(`${value}@${Date.now()}`);
    await sleep(typeof ms === 'number' ? ms : ms(value), context?.signal);
    if (left[value]-- > 0) throw new Error(value);
    return value;
  };
  return Object.assign(work, { starts: () => starts.join(' ') });
}

/** The key of a value such as `'a1'`. */
export const initial = (value: string) => value[0];

/** One retry, after exactly `delayMs`. */
export const retryAfter = (delayMs: number) => ({ retries: 1, delayMs, jitter: false });
