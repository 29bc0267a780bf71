import { constants } from './project.js';

export const COLOURS = `${constants('red', 'green', 'blue', 'orange', 'yellow', 'pink', 'mixRgb', 'hidden')}
export default 'palette';
export const exportMenu = {
  version: '1.4.0',
  defaults: ['red', 'green'],
  optional: ['blue', '/^mix/'],
  tags: { warm: ['red', 'orange', 'yellow'], loud: [':warm(prefix=loud_)', 'pink'] },
};`;

export const LOG = `
import { basename } from 'node:path';
export const exportMenu = {
  params: { level: { type: 'string', default: 'info' } },
  generate: { log: ({ args, importer }) => (text) => console.log(basename(importer), args.level, text) },
};`;

export const TOUR_OUTPUT = `[debug] main.js: A tour of importspec
lodash    [[1,2],[3,4]]
date-fns  2030-02-02
node:path b.txt .txt
menu      red, yellow
cycle     rock < paper < scissors < rock
`;
