import type { Context } from '../model/types.js';
import type { Scope } from './scope.js';
import type { Cancel } from './timer.js';

/**
 * The context of one call of a callback, or of one source. A real signal costs microseconds, so
 * none is made unless it is read.
 */
export class Call implements Context {
  /** Whether it belongs to one call for good. Until then, a step may give it to the next call. */
  used: boolean;
  /** Unset once the work has finished in peace. */
  private scope: Scope | undefined;
  private made: { signal: AbortSignal; detach: Cancel | undefined } | undefined;

  constructor(scope: Scope, used = true) {
    this.used = used;
    this.scope = scope;
    this.made = undefined;
  }

  get signal(): AbortSignal {
    if (!this.made) {
      this.used = true;
      const scope = this.scope;
      const controller = new AbortController();
      const detach = scope?.onClose(() => controller.abort(scope.reason));
      this.made = { signal: controller.signal, detach };
    }
    return this.made.signal;
  }

  /** From now on the signal never aborts. Returns false if the work was cut short first. */
  finish(): boolean {
    if (this.scope?.closed) return false;
    this.scope = undefined;
    this.made?.detach?.();
    return true;
  }
}
