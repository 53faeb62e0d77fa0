/** Each project has its own npm script, because all but `unit` need more than Node. */
function project(displayName, patterns, settings) {
  return {
    displayName,
    testMatch: patterns.map((pattern) => `<rootDir>/spec/${pattern}.test.ts`),
    modulePathIgnorePatterns: ['<rootDir>/dist/.*/package.json'],
    // TypeScript sources import each other by the names of their output.
    moduleNameMapper: { '^(\\.{1,2}/.*)\\.js$': '$1' },
    transform: { '\\.ts$': ['ts-jest', { tsconfig: 'spec/tsconfig.json' }] },
    ...settings,
  };
}

const OWN_SCRIPT = ['browser', 'package', 'runtimes', 'services'];

export default {
  testTimeout: 30_000,
  collectCoverageFrom: ['lib/**/*.ts'],
  projects: [
    project('unit', ['**/*'], {
      testPathIgnorePatterns: ['node_modules', ...OWN_SCRIPT.map((name) => `/spec/${name}/`)],
    }),
    ...OWN_SCRIPT.map((name) => project(name, [`${name}/**/*`])),
  ],
};
