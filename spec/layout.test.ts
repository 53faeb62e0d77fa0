import { dirname, join } from 'node:path';
import { filesIn, textOf } from './support/files.js';

/** A file may import from its own layer, and from those before it. */
const LAYERS = [
  ['model'],
  ['structures'],
  ['host'],
  ['runtime'],
  ['operators', 'terminals'],
  ['cascade.ts'],
  ['inspect', 'io', 'sharing', 'sources'],
  ['index.ts'],
];

const partOf = (file: string) => file.split('/')[1];
const layerOf = (file: string) => LAYERS.findIndex((layer) => layer.includes(partOf(file)));

const IMPORTS = new Map(
  filesIn('lib', '.ts').map((file) => [
    file,
    [...textOf(file).matchAll(/ from '(\..*)\.js';/g)].map(([, path]) =>
      join(dirname(file), `${path}.ts`),
    ),
  ]),
);

test('imports run one way between the folders of lib', () => {
  const upwards = [...IMPORTS].flatMap(([file, targets]) =>
    targets
      .filter((target) => partOf(target) !== partOf(file) && layerOf(target) >= layerOf(file))
      .map((target) => `${file} imports ${target}`),
  );
  expect(upwards).toEqual([]);
});

test('no file of lib imports itself through others, not even for types', () => {
  const cyclic = [...IMPORTS].filter(([file, targets]) => {
    const reached = new Set(targets);
    for (const target of reached) IMPORTS.get(target)!.forEach((next) => reached.add(next));
    return reached.has(file);
  });
  expect(cyclic.map(([file]) => file)).toEqual([]);
});
