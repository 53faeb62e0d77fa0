/** One answer of `/search`. */
export interface Place {
  city: string;
  region: string;
  /** The time of day there, as `HH:mm`. */
  time: string;
}

/** One message of the WebSocket at `/feed`. */
export interface Reading {
  heapMb: number;
  busyPercent: number;
}
