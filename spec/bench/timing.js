export function median(numbers) {
  return numbers.toSorted((a, b) => a - b)[numbers.length >> 1];
}

/**
 * Other load on a machine only ever adds time, and on a shared host it adds it for seconds on end.
 * The lower quartile sees past that, and unlike the minimum it is not one lucky sample.
 */
export function lowerQuartile(numbers) {
  return numbers.toSorted((a, b) => a - b)[(numbers.length - 1) >> 2];
}

/** Repeats `pass` for `budgetMs`, and gives its time once it is warm, and every answer it gave. */
export async function timePasses(pass, budgetMs) {
  const times = [];
  const answers = new Set();
  const deadline = performance.now() + budgetMs;
  while (times.length < 2 || performance.now() < deadline) {
    const started = performance.now();
    answers.add(await pass());
    times.push(performance.now() - started);
  }
  return { ns: lowerQuartile(times.slice(times.length >> 1)) * 1e6, answers: [...answers] };
}
