import { Cascade, FanOut, merge as mergeAll, pipe as makePipe } from '../../../dist/esm/index.js';
import * as job from '../inputs.js';

const { add, double, keep, increment } = job;
const chain = (source) => Cascade.from(source).map(double).filter(keep).map(increment);

async function fourReducers(source) {
  const shared = new FanOut(source);
  return (await Promise.all([0, 1, 2, 3].map(() => shared.reduce(add, 0)))).reduce(add);
}

export const array = ({ numbers, signal }) => chain(numbers).reduce(add, 0, signal);
export const generator = ({ size, signal }) => chain(job.generate(size)).reduce(add, 0, signal);
export const forAwait = ({ size }) => job.sumOf(chain(job.generate(size)));
export const batch = ({ numbers, signal }) =>
  chain(numbers).batch(50, 100).reduce(job.addBatch, 0, signal);
export const concurrent = ({ numbers, signal }) =>
  Cascade.from(numbers).map(job.doubleLater, { concurrency: 16 }).reduce(add, 0, signal);
export const merge = ({ quarters, signal }) => mergeAll(...quarters()).reduce(add, 0, signal);
export const flatMap = ({ numbers, signal }) =>
  Cascade.from(numbers).flatMap(job.triple).reduce(add, 0, signal);
export const fanOut = ({ size }) => fourReducers(job.generate(size));
export const fanOutArray = ({ numbers }) => fourReducers(numbers);
export const short = ({ size }) => job.repeatShort(size, () => chain(job.TEN).reduce(add, 0));

export async function pipe({ size }) {
  const [sender, receiver] = makePipe(64);
  const sum = receiver.reduce(add, 0);
  for (let n = 0; n < size; n++) await sender.send(n);
  sender.close();
  return sum;
}

export const mixed = ({ orders, signal }) =>
  Cascade.from(orders)
    .map(job.price)
    .filter(job.billable)
    .map(job.taxed)
    .reduce(job.addDue, 0, signal);

export async function pollute(numbers, [make, test, read]) {
  const made = Cascade.from(numbers).map(make);
  await made
    .filter(test)
    .map(read)
    .reduce((a, b) => a + b, 0);
  await made.tap(test).take(500).chunk(3).collect();
  await made.drop(5).filter(test).distinct().count();
  await made
    .flatMap((item) => [item])
    .scan((_, item) => read(item), 0)
    .last(1);
  await made
    .map(async (item) => read(item))
    .filter((n) => n > 1)
    .batch(5, 9)
    .drain();
}
