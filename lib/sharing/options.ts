import { checkCount, checkOverflow } from '../model/checks.js';
import type { BufferOptions, Overflow } from '../model/types.js';

export interface Buffering {
  readonly buffer: number;
  readonly overflow: Overflow;
}

/** Checks `BufferOptions` and fills in their defaults. */
export function buffering(method: string, options: BufferOptions, defaultSize: number): Buffering {
  const { buffer = defaultSize, overflow = 'wait' } = options;
  checkCount(method, 'buffer', buffer);
  checkOverflow(method, overflow);
  return { buffer, overflow };
}
