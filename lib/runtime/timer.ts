export type Cancel = () => void;

/** Hosts fire a longer timer at once. */
const LONGEST_TIMER_MS = 2 ** 31 - 1;

/** `setTimeout` for any delay. With `Infinity` it never fires. */
export function startTimer(ms: number, fire: () => void): Cancel {
  let handle: ReturnType<typeof setTimeout> | undefined;
  const arm = (left: number): void => {
    handle =
      left > LONGEST_TIMER_MS
        ? setTimeout(arm, LONGEST_TIMER_MS, left - LONGEST_TIMER_MS)
        : setTimeout(fire, left);
  };
  if (ms < Infinity) arm(ms);
  return () => clearTimeout(handle);
}
