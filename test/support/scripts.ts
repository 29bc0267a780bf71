// CommonJS packages with barrels, in the forms that tsc and Babel give them.
import { random } from './random.js';

const MARK = `"use strict"; Object.defineProperty(exports, "__esModule", { value: true });\n`;

const tscFile = (code) => MARK + code;

const STAR = `var __exportStar = function (from, to) {
  for (const key in from) if (key !== 'default' && !Object.hasOwn(to, key)) Object.defineProperty(to, key, { enumerable: true, get: function () { return from[key]; } });
};\n`;

const named = (variable, request, name) =>
  `var ${variable} = require("${request}"); Object.defineProperty(exports, "${name}", { enumerable: true, get: function () { return ${variable}.${name}; } });`;

/** Each entry is a request, with the one name that is taken from it or else with all. */
function tscBarrel(entries) {
  const declared = entries.flatMap(([, name]) => (name ? `exports.${name} = void 0;` : []));
  const lines = entries.map(([request, name], at) =>
    name ? named(`m_${at}`, request, name) : `__exportStar(require("${request}"), exports);`,
  );
  return tscFile(STAR + [...declared, ...lines].join('\n'));
}

function babelBarrel(entries) {
  const star = (variable, request) => `var ${variable} = require("${request}");
Object.keys(${variable}).forEach(function (key) {
  if (key in exports && exports[key] === ${variable}[key]) return;
  Object.defineProperty(exports, key, { enumerable: true, get: function () { return ${variable}[key]; } });
});`;
  return tscFile(entries.map(([request, name], at) => (name ? named : star)(`_m${at}`, request, name)).join('\n'));
}

export function randomScripts(seed) {
  const { below, chance, pick, some } = random(Math.imul(seed, 2654435761) ^ (seed >>> 3));
  const ids = Array.from({ length: 3 + below(9) }, (_, at) => `f${at}`);
  const hasCycles = chance(50);
  const files = {};
  for (const [at, id] of ids.entries()) {
    const others = [...new Set(some(hasCycles ? ids : ids.slice(0, at), 2))].filter((other) => other && other !== id);
    const imports = others.map(
      (other) => `const _${other} = require('./${hasCycles && chance(20) ? pick(['index', 'inner']) : other}');`,
    );
    // What a file sees of a cycle depends on where that was entered. A patch makes the package's claim untrue.
    const seen = others.map((other) => `_${other}.${other}?.v`);
    const patch =
      others.length > 0 && chance(12) ? `if (_${others[0]}.${others[0]}) _${others[0]}.${others[0]}.by_${id} = 1;` : '';
    files[`${id}.js`] = tscFile(`exports.${id} = void 0; ${imports.join(' ')} ${patch}
exports.${id} = { v: '${id}(' + [${seen}] + ')' }; note('${id}', exports.${id}.v);`);
  }
  const inner = ids.filter(() => chance(40));
  const entriesOf = (list) =>
    list
      .map((id) => [below(100), `./${id}`, id !== 'inner' && chance(50) && id])
      .toSorted(([a], [b]) => a - b)
      .map(([, ...entry]) => entry);
  const write = pick([tscBarrel, babelBarrel]);
  files['inner.js'] = write(entriesOf(inner));
  files['index.js'] = write(entriesOf(['inner', ...ids.filter((id) => !inner.includes(id))]));
  const listed = chance(60) ? [] : [...new Set(some(ids, 2))];
  files['package.json'] = { name: 'p', sideEffects: listed.length > 0 && listed.map((id) => `./${id}.js`) };
  const wanted = [...new Set([pick(ids), ...some(ids, 1)])];
  const main = `const { ${wanted} } = require('p'); note('main', JSON.stringify([${wanted}]));`;
  const installed = Object.entries(files).map(([name, text]) => [`node_modules/p/${name}`, text]);
  return { files: { ...Object.fromEntries(installed), 'main.cjs': main }, mustRun: [...listed, 'main'] };
}
