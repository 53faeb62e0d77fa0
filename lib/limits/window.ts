import { checkCount, checkNumber, checkPeriod, checkType, mistake } from '../model/checks.js';
import { Ring } from '../structures/ring.js';

/** At most so many calls, or so much cost, in any `perMs`. */
export type Rate = { calls: number; perMs: number } | { cost: number; perMs: number };

/** One permit, as the windows remember it. */
export interface Grant {
  readonly cost: number;
  /** When its call started. Until then it cannot expire. */
  startedAt: number;
  /** Its caller left before the start, so it uses up nothing. */
  withdrawn: boolean;
}

/** The grants of the last `perMs`, and what they leave of one rate. */
export class RateWindow {
  readonly limit: number;
  readonly #perMs: number;
  readonly #byCost: boolean;
  readonly #grants = new Ring<Grant>();
  #used = 0;

  constructor(rate: Rate) {
    checkType('Limiter', 'each rate', rate, 'object');
    const { calls, cost, perMs } = rate as { calls?: number; cost?: number; perMs: number };
    if ((calls === undefined) === (cost === undefined)) {
      throw mistake('Limiter', 'each rate', rate, '{ calls, perMs } or { cost, perMs }');
    }
    if (cost === undefined) checkCount('Limiter', 'calls', calls);
    else checkNumber('Limiter', 'cost', cost, 'a number > 0', (n) => n > 0);
    checkPeriod('Limiter', 'perMs', perMs);
    this.limit = cost ?? (calls as number);
    this.#perMs = perMs;
    this.#byCost = cost !== undefined;
  }

  /** How much of the limit a call of this cost takes. */
  share(cost: number): number {
    return this.#byCost ? cost : 1;
  }

  /** `at` if a call of this cost fits now, and otherwise the next moment at which it may. */
  opensAt(cost: number, at: number): number {
    const grants = this.#grants;
    while (grants.size) {
      const { startedAt, withdrawn } = grants.at(0);
      if (!withdrawn && startedAt + this.#perMs > at) {
        return this.#used + this.share(cost) <= this.limit ? at : startedAt + this.#perMs;
      }
      const expired = grants.shift();
      if (!withdrawn) this.remove(expired);
    }
    // Fractions leave a remainder.
    this.#used = 0;
    return at;
  }

  add(grant: Grant): void {
    const share = this.share(grant.cost);
    this.#used += share;
    if (share) this.#grants.push(grant);
  }

  remove(grant: Grant): void {
    this.#used -= this.share(grant.cost);
  }
}
