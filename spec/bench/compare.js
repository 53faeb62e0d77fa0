// Runs the workloads, checks that all contenders agree, and prints a Markdown table.
// Usage: node compare.js [--tiny] [--rounds=N] [--only=rxjs,loop] [workload ...]
import { cpus } from 'node:os';
import { parseArgs } from 'node:util';
import { inChild } from './child.js';
import { heading, row } from './table.js';
import { lowerQuartile } from './timing.js';
import { CONTENDERS, WORKLOADS } from './workloads.js';

const { values: flags, positionals } = parseArgs({
  allowPositionals: true,
  options: { tiny: { type: 'boolean' }, rounds: { type: 'string' }, only: { type: 'string' } },
});
const rounds = Number(flags.rounds ?? (flags.tiny ? 1 : 5));
const names = flags.only ? ['cascade', ...flags.only.split(',')] : CONTENDERS;
const script = new URL('measure.js', import.meta.url);

async function entrants(workload) {
  const modules = await Promise.all(names.map((name) => import(`./contenders/${name}.js`)));
  return names.filter((_, i) => workload in modules[i]);
}

/** The time of each contender. They alternate, so that a drift of the machine hits all alike. */
async function race(workload) {
  const [size, budgetMs] = flags.tiny ? [1000, 0] : [WORKLOADS[workload].size, 600];
  const samples = new Map((await entrants(workload)).map((name) => [name, []]));
  let expected;
  for (let round = 0; round < rounds; round++) {
    for (const [name, times] of samples) {
      const { nsPerItem, answers } = inChild(script, [name, workload, size, budgetMs]);
      expected ??= answers[0];
      if (!Number.isInteger(expected) || answers.some((answer) => answer !== expected)) {
        throw new Error(`${workload}: ${name} answered ${answers}, and Cascade ${expected}`);
      }
      times.push(nsPerItem);
    }
  }
  return new Map([...samples].map(([name, times]) => [name, lowerQuartile(times)]));
}

function cell(ratio, target) {
  if (!ratio) return '';
  const text = ratio.toFixed(ratio < 10 ? 2 : 0);
  return ratio < target ? `${text} (target ${+target.toFixed(2)})` : text;
}

const peers = names.slice(1);
if (!flags.tiny) {
  console.log(`Node ${process.version}, ${cpus().length} cores of ${cpus()[0].model}.`);
  console.log("Each peer's time divided by Cascade's: above 1, Cascade is faster.");
  heading(['Workload', 'Cascade, ns an item', ...peers]);
}
for (const workload of positionals.length ? positionals : Object.keys(WORKLOADS)) {
  const { title, target } = WORKLOADS[workload];
  const times = await race(workload);
  const ours = times.get('cascade');
  if (flags.tiny) console.log(`${title}: ${times.size} contenders agree`);
  else
    row([
      title,
      ours.toFixed(1),
      ...peers.map((peer) => cell(times.get(peer) / ours, target[peer])),
    ]);
}
