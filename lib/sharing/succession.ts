import type { Execution } from '../graph/execution.js';
import type { Node } from '../graph/node.js';
import type { Sink } from '../model/sink.js';
import type { Wait } from '../model/wait.js';

/**
 * Starts a run of a source once its last run is clean, so that the two never overlap. Even if it is
 * stopped before then, it is not clean until that one is.
 */
export function startAfter<T>(
  previous: Wait,
  execution: Execution,
  source: Node<T>,
  sink: Sink<T>,
  operator: string,
): void {
  const begin = (): void => execution.start(source, sink, { operator });
  if (previous) void execution.scope.cleanUp(() => previous.then(begin));
  else begin();
}
