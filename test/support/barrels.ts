import assert from 'node:assert/strict';
import { random } from './random.js';

/** Packages of barrels with bare imports, nested barrels, CommonJS children, cycles and `sideEffects` lists. */
export function randomBarrels(seed, count) {
  const { below, chance, pick, some } = random(seed);
  return Array.from({ length: count }, (_, index) => {
    const name = `p${index}`;
    const size = 3 + below(8);
    const leaves = Array.from({ length: size }, (_, at) => `f${at}.${chance(15) ? 'cjs' : 'js'}`);
    const cyclic = chance(30);
    const files = {};
    leaves.forEach((file, at) => {
      const isCommonJS = file.endsWith('.cjs');
      const reachable = leaves.filter(
        (other, to) => (to > at || (cyclic && !isCommonJS)) && (!isCommonJS || other.endsWith('.cjs')),
      );
      const needs = reachable.length > 0 && chance(50) ? some(reachable, 3) : [];
      const imports = needs.map((other) => (isCommonJS ? `require('./${other}');` : `import './${other}';`)).join('');
      files[file] =
        `${imports} note('${file}'); ${isCommonJS ? `exports.n${at}` : `export const n${at}`} = '${name}.${at}';`;
    });

    const barrels = Array.from({ length: 1 + below(3) }, () => []);
    const insert = (barrel, line) => barrel.splice(below(barrel.length + 1), 0, line);
    const names = [];
    leaves.forEach((file, at) => {
      if (chance(15)) insert(pick(barrels), `import './${file}';`);
      if (chance(20) && at > 0) return;
      names.push(`n${at}`);
      insert(pick(barrels), chance(50) ? `export * from './${file}';` : `export { n${at} } from './${file}';`);
    });
    barrels.forEach((_, at) => at > 0 && insert(barrels[below(at)], `export * from './barrel${at}.js';`));
    barrels.forEach((lines, at) => (files[`barrel${at}.js`] = `${lines.join('\n')}\nexport {};`));

    const uncleared = chance(50) ? [] : [...new Set(some(leaves, 2))];
    const sideEffects = uncleared.length > 0 && uncleared.map((file) => pick([file, `./${file}`, `**/${file}`]));
    files['package.json'] = { name, type: 'module', main: 'barrel0.js', sideEffects };
    const installed = Object.entries(files).map(([file, text]) => [`node_modules/${name}/${file}`, text]);
    return {
      name,
      files: Object.fromEntries(installed),
      uncleared,
      wanted: [...new Set([pick(names), ...some(names, 2)])],
    };
  });
}

/** Imports from each package in turn, and prints the values and the files that ran. */
export function barrelProgram(libraries, spec) {
  const users = libraries.map(({ name, wanted }) => [
    `${name}.js`,
    `import { ${wanted} } from '${name}${spec}'; export default [${wanted}];`,
  ]);
  const main = `const results = [];
    for (const file of ${JSON.stringify(users.map(([file]) => file))}) {
      const ran = [];
      globalThis.note = (name) => ran.push(name);
      results.push({ values: (await import('./' + file)).default, ran });
    }
    console.log(JSON.stringify(results));`;
  return { ...Object.fromEntries(users), 'main.js': main };
}

export function compareRuns(libraries, plain, skipping) {
  libraries.forEach(({ files, uncleared }, index) => {
    const { values, ran } = skipping[index];
    const label = JSON.stringify({ files, plain: plain[index], values, ran }, null, 1);
    assert.deepEqual(values, plain[index].values, label);
    assert.deepEqual(
      ran,
      plain[index].ran.filter((file) => ran.includes(file) || uncleared.includes(file)),
      label,
    );
  });
  const shortened = skipping.filter(({ ran }, index) => ran.length < plain[index].ran.length);
  assert.ok(shortened.length > libraries.length / 3, `only ${shortened.length} barrels were skipped`);
}
