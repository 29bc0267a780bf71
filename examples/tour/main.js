// Node cannot see the names of lodash, which is CommonJS.
import { chunk } from 'lodash?use';
// Loads the files of two functions, not the hundreds behind the package's index.
import { addDays, formatISO } from 'date-fns?use';
// A pattern, renamed.
import { pathBasename, pathExtname } from 'node:path?use=/name$/&prefix=path_&case=camel';
import { title } from './tour.json?use';
// A tag from the module's menu, less one name.
import * as warm from './colours.js?use=:warm,!orange';
// A function built for this file.
import { log } from './log.js?use&with.level=debug';
// rock.js, paper.js and scissors.js import each other in a ring.
import { play } from './rock.js?use&with.rounds=4';

log(title);
console.log('lodash   ', JSON.stringify(chunk([1, 2, 3, 4], 2)));
console.log('date-fns ', formatISO(addDays(new Date(2030, 0, 30), 3), { representation: 'date' }));
console.log('node:path', pathBasename('/a/b.txt'), pathExtname('/a/b.txt'));
console.log('menu     ', Object.keys(warm).join(', '));
console.log('cycle    ', play());
