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

/** A program that takes something from each kind of target. */
export const EVERY_KIND = {
  'c.js': COLOURS,
  'log.js': LOG,
  'old.cjs': "module.exports = { ['a' + 1]: 'a1' };",
  'data.json': '{\n"key": "key"\n}',
  'main.js': `import './c.js?use=:warm,!orange';
import {
  c_blue,
} from './c.js?use=blue&prefix=c_';
import { log } from './log.js?use';
import { a1 } from './old.cjs?use';
import { key } from './data.json?use';
import * as path from 'path?use=sep';
log([red, c_blue, a1, key, typeof orange, Object.keys(path), Object.keys(await import('./c.js?use=/^g/'))].join());`,
};
export const EVERY_KIND_OUTPUT = 'main.js info red,blue,a1,key,undefined,sep,green';
