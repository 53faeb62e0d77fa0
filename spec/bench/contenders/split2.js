import { createReadStream } from 'node:fs';
import split from 'split2';
import * as job from '../inputs.js';

export const lines = ({ file }) =>
  job.sumOfEvents(createReadStream(file).pipe(split()), job.addLength);
export const jsonLines = ({ file }) =>
  job.sumOfEvents(createReadStream(file).pipe(split(JSON.parse)), job.addId);
