/** State that all copies of the package in a program share, such as its ESM and CommonJS builds. */
export function shared<T>(name: string, initial: T): T {
  return ((globalThis as Record<symbol, T>)[Symbol.for(`cascade-streams.${name}`)] ??= initial);
}
