// What the server sends and the page reads.

/** The time between two ticks of the feed. */
export const TICK_MS = 200;

/** One request to the simulated service. */
export interface Hit {
  readonly time: number;
  readonly route: string;
  readonly status: number;
  readonly ms: number;
}

/** One line of `/feed`: the requests since the line before. */
export type Tick = readonly Hit[];

/** One item of the array that `/search?q=` answers with. */
export interface Match {
  readonly status: number;
  readonly name: string;
}
