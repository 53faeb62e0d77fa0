import { once } from 'node:events';
import { PassThrough, Readable } from 'node:stream';
import * as job from '../inputs.js';

const { add, double, keep, increment } = job;
const chain = (source) => Readable.from(source).map(double).filter(keep).map(increment);

async function sumOfData(stream) {
  let sum = 0;
  stream.on('data', (n) => (sum = add(sum, n)));
  await once(stream, 'end');
  return sum;
}

async function fourReducers(source) {
  const shared = Readable.from(source);
  return (await Promise.all([0, 1, 2, 3].map(() => sumOfData(shared)))).reduce(add);
}

export const array = ({ numbers }) => chain(numbers).reduce(add, 0);
export const generator = ({ size }) => chain(job.generate(size)).reduce(add, 0);
export const forAwait = ({ size }) => job.sumOf(chain(job.generate(size)));
export const concurrent = ({ numbers }) =>
  Readable.from(numbers).map(job.doubleLater, { concurrency: 16 }).reduce(add, 0);
export const flatMap = ({ numbers }) => Readable.from(numbers).flatMap(job.triple).reduce(add, 0);
export const fanOut = ({ size }) => fourReducers(job.generate(size));
export const fanOutArray = ({ numbers }) => fourReducers(numbers);
export const short = ({ size }) => job.repeatShort(size, () => chain(job.TEN).reduce(add, 0));

export async function pipe({ size }) {
  const stream = new PassThrough({ objectMode: true, highWaterMark: 64 });
  const sum = job.sumOf(stream);
  for (let n = 0; n < size; n++) await (stream.write(n) || once(stream, 'drain'));
  stream.end();
  return sum;
}
