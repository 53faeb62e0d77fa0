// Times one contender on one workload, in a process of its own, and prints one line of JSON.
import { makeInput, SHAPES } from './inputs.js';

const [name, workload, size, budgetMs] = process.argv.slice(2);
const contender = await import(`./contenders/${name}.js`);
const input = makeInput(Number(size));

if (workload === 'mixed' && contender.pollute) {
  const numbers = input.numbers.slice(0, 5000);
  for (let round = 0; round < 3; round++) {
    for (const shape of SHAPES) await contender.pollute(numbers, shape);
  }
}

const times = [];
const answers = new Set();
const deadline = performance.now() + Number(budgetMs);
while (times.length < 2 || performance.now() < deadline) {
  const started = performance.now();
  answers.add(await contender[workload](input));
  times.push(performance.now() - started);
}

// The first half is the warm-up.
const warm = times.slice(times.length >> 1).sort((a, b) => a - b);
const nsPerItem = (warm[warm.length >> 1] * 1e6) / input.size;
process.stdout.write(`${JSON.stringify({ nsPerItem, answers: [...answers] })}\n`, () =>
  process.exit(),
);
