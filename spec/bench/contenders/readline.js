import { createReadStream } from 'node:fs';
import { createInterface } from 'node:readline';
import * as job from '../inputs.js';

export function lines({ file }) {
  const reader = createInterface({ input: createReadStream(file), crlfDelay: Infinity });
  return job.sumOfEvents(reader, job.addLength, 'line', 'close');
}
