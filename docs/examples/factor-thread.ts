// The part of factor.ts that runs on a worker thread. It never yields and knows of no signal.
import { writeSync } from 'node:fs';

export default function factor(number: string): bigint[] {
  if (!/^[1-9]\d*$/.test(number)) throw new RangeError('Not a positive integer');
  const factors: bigint[] = [];
  let rest = BigInt(number);
  for (let divisor = 2n; divisor * divisor <= rest; divisor++) {
    for (; rest % divisor === 0n; rest /= divisor) factors.push(divisor);
    // A thread's console.error needs its event loop, which this loop is blocking.
    if (divisor === 10_000_000n) writeSync(2, `Still working on ${number}\n`);
  }
  return rest > 1n ? [...factors, rest] : factors;
}
