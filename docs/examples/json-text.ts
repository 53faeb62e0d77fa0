// Takes valid JSON apart as text. JSON.parse would round each number to a double, and keep only the
// last of two fields with one name.
const TOKENS = /"[^"\\]*(?:\\.[^"\\]*)*"|[[\]{},:]/g;

/** The elements of an array, or the names and values of an object in turn, each as it was written. */
export function partsOf(json: string): string[] {
  const parts: string[] = [];
  let depth = 0;
  let start = 0;
  for (const { 0: token, index } of json.matchAll(TOKENS)) {
    if ('[{'.includes(token) && !depth++) start = index + 1;
    if (']}'.includes(token) ? !--depth : depth === 1 && ',:'.includes(token)) {
      parts.push(json.slice(start, index).trim());
      start = index + 1;
    }
  }
  return parts.filter(Boolean);
}

/** The text of a field, if `json` is an object that has the field exactly once. */
export function fieldOf(json: string, name: string): string | undefined {
  const parts = json.trimStart().startsWith('{') ? partsOf(json) : [];
  const found = parts.filter((_, i) => i % 2 && JSON.parse(parts[i - 1]) === name);
  return found.length === 1 ? found[0] : undefined;
}
