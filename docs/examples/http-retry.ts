// Which HTTP requests are worth another try, and when.
import { parseRetryAfter, type Retry } from 'cascade-streams';

/** A server that asks for a longer wait is given up on, or it could hold a job up for days. */
const MAX_WAIT_MS = 300_000;

export class HttpError extends Error {
  readonly status: number;
  readonly waitMs: number | undefined;

  constructor({ status, headers }: Response) {
    super(`HTTP ${status}`);
    this.status = status;
    this.waitMs = parseRetryAfter(headers.get('retry-after'));
  }

  get isTransient(): boolean {
    return (this.status === 429 || this.status >= 500) && (this.waitMs ?? 0) <= MAX_WAIT_MS;
  }
}

export const retry: Retry = {
  retries: 3,
  when: (error) => !(error instanceof HttpError) || error.isTransient,
  afterMs: (error) => (error instanceof HttpError ? error.waitMs : undefined),
};
