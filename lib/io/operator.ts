import type { Cascade } from '../cascade.js';

/** A reusable piece of a chain, for `through`. */
export type Operator<T, U> = (source: Cascade<T>) => Cascade<U>;
