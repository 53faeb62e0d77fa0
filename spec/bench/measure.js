// Times one contender on one workload, in a process of its own, and prints one line of JSON.
import { answer } from './child.js';
import { makeInput, SHAPES } from './inputs.js';
import { timePasses } from './timing.js';

const [name, workload, size, budgetMs] = process.argv.slice(2);
const contender = await import(`./contenders/${name}.js`);
const input = makeInput(Number(size));

if (workload === 'mixed' && contender.pollute) {
  const numbers = input.numbers.slice(0, 5000);
  for (let round = 0; round < 3; round++) {
    for (const shape of SHAPES) await contender.pollute(numbers, shape);
  }
}

const { ns, answers } = await timePasses(() => contender[workload](input), Number(budgetMs));
answer({ nsPerItem: ns / input.size, answers });
