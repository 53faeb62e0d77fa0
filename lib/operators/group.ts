import { accumulating, Accumulator } from '../flow/accumulator.js';
import { type Node, stage } from '../graph/node.js';
import { probeOf } from '../graph/probe.js';
import { start } from '../graph/start.js';
import type { Scope } from '../lifetime/scope.js';
import { checkAtLeast, checkCount, mistake, verdict } from '../model/checks.js';
import { type Cancel, type Failure, failure, type Sink, type Wait } from '../model/sink.js';

/** Reads nothing ahead, so it needs no junction. */
class Chunker<T> implements Sink<T> {
  readonly dropped = 0;
  readonly #limit: number;
  readonly #next: Sink<T[]>;
  readonly #scope: Scope;
  #held: T[] = [];

  constructor(limit: number, next: Sink<T[]>, scope: Scope) {
    this.#limit = limit;
    this.#next = next;
    this.#scope = scope;
    probeOf(scope)?.buffer(this, scope);
  }

  get size(): number {
    return this.#held.length;
  }

  push(value: T): Wait {
    return this.#held.push(value) < this.#limit ? undefined : this.flush();
  }

  fail(failed: Failure): Wait {
    return this.#scope.after(this.flush(), () => this.#next.fail(failed));
  }

  flush(): Wait {
    return this.size ? this.#next.push(this.poll()) : undefined;
  }

  poll(): T[] {
    const held = this.#held;
    this.#held = [];
    return held;
  }
}

export function chunk<T>(input: Node<T>, size: number): Node<T[]> {
  checkCount('chunk', 'size', size);
  return stage('chunk', [size], [input], (sink, scope) => {
    const chunker = new Chunker(size, sink, scope);
    return scope.after(start(input, chunker, scope), () => chunker.flush());
  });
}

type Full<T> = (batch: readonly T[]) => boolean;

class Batcher<T> extends Accumulator<T, T[]> {
  readonly #maxWaitMs: number;
  readonly #full: number | Full<T>;
  readonly #label: string;
  #cancelTimer: Cancel | undefined;

  constructor(maxWaitMs: number, full: number | Full<T>, scope: Scope, label: string) {
    super(scope);
    this.#maxWaitMs = maxWaitMs;
    this.#full = typeof full === 'number' ? full : (probeOf(scope)?.callback(full) ?? full);
    this.#label = label;
  }

  push(value: T): Wait {
    const batch = (this.output ??= []);
    const full = this.#full;
    this.size = batch.push(value);
    try {
      if (typeof full === 'number' ? this.size >= full : verdict('batch', 'full', full(batch))) {
        this.release();
        return this.space.wait();
      }
    } catch (error) {
      batch.pop();
      this.size--;
      return this.fail(failure(error, this.#label, value));
    }
    this.#cancelTimer ??= this.scope.timer(this.#maxWaitMs, this.release);
    return undefined;
  }

  protected taken(): void {
    this.#cancelTimer?.();
    this.#cancelTimer = undefined;
  }
}

export function batch<T>(input: Node<T>, maxWaitMs: number, full: number | Full<T>): Node<T[]> {
  checkAtLeast('batch', 'maxWaitMs', maxWaitMs);
  if (full === undefined) {
    throw mistake('batch', 'full', full, 'given (write batch(maxWaitMs, size), or chunk(size))');
  }
  if (typeof full !== 'function') checkCount('batch', 'full', full);
  return accumulating(
    'batch',
    [maxWaitMs, full],
    input,
    (scope, label) => new Batcher(maxWaitMs, full, scope, label),
  );
}
