import pMap from 'p-map';
import { add, doubleLater } from '../inputs.js';

// `pMap` holds all results until the end, so unlike the others it is not a stream.
export const concurrent = async ({ numbers }) =>
  (await pMap(numbers, doubleLater, { concurrency: 16 })).reduce(add, 0);
