import type { Scope } from '../lifetime/scope.js';

/**
 * What belongs to a run from its start, even if the run never reaches it, such as a stream. Each is
 * a function that ties the thing to a scope. They nest in pairs, so that a node need not copy its
 * inputs'.
 */
export type Resources = ((scope: Scope) => unknown) | [Resources, Resources];

export function reserve(resources: Resources, scope: Scope): void {
  const found = new Set([resources]);
  for (const item of found) {
    if (Array.isArray(item)) found.add(item[0]).add(item[1]);
    else item(scope);
  }
}
