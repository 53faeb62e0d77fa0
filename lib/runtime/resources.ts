import { noop } from '../model/awaitable.js';
import { isClaimed } from './claim.js';
import type { Scope } from './scope.js';
import { INTERRUPT, readStream, type Stream } from './streams.js';

/**
 * What a run has to release even if it never reaches it: streams, and functions that release
 * something unless it has been read. They nest in pairs, so that a node need not copy its inputs'.
 */
export type Resources = Stream | (() => void) | [Resources, Resources];

/** Releases those of `resources` that nobody has started to read when `scope` closes. */
export function reserve(resources: Resources, scope: Scope): void {
  const found = new Set([resources]);
  for (const item of found) {
    if (Array.isArray(item)) found.add(item[0]).add(item[1]);
    else scope.defer(typeof item === 'function' ? item : releasing(item, scope));
  }
}

function releasing(stream: Stream, scope: Scope): () => unknown {
  // Until it is read, an error would crash the process. The stream repeats it to its reader.
  if ('on' in stream) stream.on('error', noop);
  return () => {
    const taken = isClaimed(stream) || ('locked' in stream && stream.locked);
    return taken || readStream(stream, scope)[INTERRUPT](true);
  };
}
