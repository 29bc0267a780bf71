// Random programs of barrels, for comparing `auto` with Node.
import { random } from './random.js';

/** `note` is a call that cannot be followed, so it shows that a file has run and is no evidence against a claim. */
const note = (name, value = '') => `note(${JSON.stringify(name)}, ${value || 0});`;

function randomPackage({ below, chance, pick, shuffled, some }, name, earlier) {
  const files = {};
  const folders = ['', ...['a/', 'b/', 'a/c/'].slice(0, below(4))];
  const leaves = Array.from({ length: 3 + below(9) }, (_, at) => ({
    id: `${name}${at}`,
    at,
    folder: pick(folders),
    isCommonJS: chance(8),
  }));
  const pathOf = ({ folder, id, isCommonJS }) => `${folder}${id}.${isCommonJS ? 'cjs' : 'js'}`;
  const from = (folder, path) => `'./${'../'.repeat(folder.split('/').length - 1)}${path}'`;
  const hasCycles = chance(45);
  const mustRun = [];
  for (const leaf of leaves) {
    const { id, folder, isCommonJS } = leaf;
    if (isCommonJS) {
      const other = chance(40) && leaves.find((each) => each.isCommonJS && each.at < leaf.at);
      files[pathOf(leaf)] =
        `${other ? `require(${from(folder, pathOf(other))});` : ''} ${note(id)} exports.${id} = { v: '${id}' };`;
      continue;
    }
    const [imports, early, late] = [[], [], []];
    for (const other of new Set(some(leaves, 2))) {
      if (other === leaf || (other.at > leaf.at && !hasCycles)) continue;
      const barrel = hasCycles && chance(45) && pick(folders.filter((each) => other.folder.startsWith(each)));
      imports.push(
        `import { ${other.id} } from ${from(folder, barrel === false ? pathOf(other) : `${barrel}index.js`)};`,
      );
      (other.at < leaf.at && chance(60) ? early : late).push(other.id);
    }
    if (earlier && chance(25)) {
      const other = pick(earlier.ids);
      imports.push(`import { ${other} } from '${earlier.name}';`);
      early.push(other);
    }
    const awaits = chance(5) ? 'await 0;' : '';
    // An untrue claim: the file changes an object of another.
    const patch = early.length > 0 && chance(12) ? `${early[0]}.by_${id} = true;` : '';
    if (awaits) mustRun.push(id);
    files[pathOf(leaf)] = `${imports.join('\n')}
${awaits} ${patch}
export const ${id} = { v: '${id}(' + [${early.map((each) => `${each}.v`)}] + ')', later: () => [${late}] };
${note(id, `${id}.v`)}`;
  }
  for (const folder of folders) {
    const own = leaves.filter((leaf) => leaf.folder === folder);
    const inner = folders.filter((each) => each !== folder && each.replace(/[^/]+\/$/, '') === folder);
    const lines = [
      ...own.map((leaf) => `export ${chance(50) ? '*' : `{ ${leaf.id} }`} from ${from(folder, pathOf(leaf))};`),
      ...inner.map((each) => `export * from ${from(folder, `${each}index.js`)};`),
      ...some(leaves, 1)
        .filter(() => chance(30))
        .map((leaf) => `import ${from(folder, pathOf(leaf))};`),
    ];
    files[`${folder}index.js`] = `${shuffled(lines).join('\n')}\nexport {};`;
  }
  const listed = chance(60) ? [] : [...new Set(some(leaves, 2))];
  files['package.json'] = {
    name,
    type: 'module',
    main: 'index.js',
    sideEffects: listed.length > 0 && listed.map(pathOf),
  };
  const ways = leaves.map((leaf) => [leaf.id, name, name, `${name}/${leaf.folder}index.js`, `${name}/${pathOf(leaf)}`]);
  const installed = Object.entries(files).map(([path, text]) => [`node_modules/${name}/${path}`, text]);
  return {
    name,
    files: Object.fromEntries(installed),
    hasCycles,
    ids: leaves.map(({ id }) => id),
    ways,
    mustRun: [...mustRun, ...listed.map(({ id }) => id)],
  };
}

/** The files of one program. Its entries are imported in turn, and each notes all that it can see of its imports. */
export function randomProgram(seed) {
  const dice = random(Math.imul(seed, 2654435761) ^ (seed >>> 3));
  const { below, chance, pick, some } = dice;
  const first = randomPackage(dice, 'p');
  const packages = chance(50) ? [first] : [first, randomPackage(dice, 'q', first)];
  const ways = packages.flatMap((each) => each.ways);
  const files = Object.assign({}, ...packages.map((each) => each.files));
  const entries = Array.from({ length: 1 + below(3) }, (_, at) => `entry${at}`);
  const mustRun = packages.flatMap((each) => each.mustRun);
  const user = (name, inner) => {
    const taken = [...new Set([pick(ways), ...some(ways, 2)])];
    const imports = taken.map(([id, ...specifiers]) =>
      chance(6) ? `import * as all_${id} from '${pick(specifiers)}';` : `import { ${id} } from '${pick(specifiers)}';`,
    );
    const seen = taken.map(([id], at) => (imports[at].includes('*') ? `all_${id}.${id}` : id));
    for (const file of inner) imports.splice(below(imports.length + 1), 0, `import './${file}.js';`);
    files[`${name}.js`] =
      `${imports.join('\n')}\n${note(name, `JSON.stringify([${seen}].map((each) => Object.entries(each).toSorted()))`)}`;
    mustRun.push(name);
  };
  for (const entry of entries) {
    const inner = Array.from({ length: below(3) }, (_, at) => `${entry}_${at}`);
    for (const name of inner) user(name, []);
    user(entry, inner);
  }
  const roots = entries.map((entry) => `./${entry}.js`);
  const [id, ...specifiers] = pick(ways);
  const direct = chance(30)
    ? `note('direct', JSON.stringify(Object.keys((await import('${pick(specifiers)}')).${id}).toSorted()));`
    : '';
  files['main.js'] = `${roots.map((root) => `await import('${root}'); note('next');`).join('\n')}\n${direct}`;
  const hasCycles = packages.some((each) => each.hasCycles);
  return { files, mustRun: [...mustRun, 'next', 'direct'], hasCycles, roots, ways };
}

/**
 * The files of a program that asks for its entries and for some files of its packages all at once. The order in which
 * those run is a matter of chance, so its last note has only what became of their objects. Undefined for a seed where
 * no file changes another, or with cycles, which may fail or not by that chance.
 */
export function concurrentProgram(seed) {
  const { files, hasCycles, roots, ways } = randomProgram(seed);
  const sources = Object.values(files).join('\n');
  const touched = ways.filter(([id]) => sources.includes(` ${id}.by_`));
  if (hasCycles || touched.length === 0) return undefined;
  const { chance, pick, shuffled } = random(seed);
  const direct = [...touched, pick(ways)].map((way) => [way.at(-1), way[0]]);
  const requests = shuffled([...roots.map((root) => [root]), ...direct]);
  const main = `${chance(40) ? `await import('${roots[0]}');` : ''}
    const ask = async ([specifier, name]) => (await import(specifier))[name] ?? {};
    const objects = await Promise.all(${JSON.stringify(requests)}.map(ask));
    note('objects', JSON.stringify(objects.map((object) => Object.keys(object).toSorted())));`;
  return { ...files, 'main.js': main };
}

/** Runs the programs in some folders one after another, and prints what each noted. */
export const RUN_ALL = `const results = [];
for (const folder of process.argv.slice(2)) {
  const notes = [];
  globalThis.note = (...pair) => notes.push(pair);
  const failure = await import('./' + folder + '/main.js').then(() => {}, (error) => error.name + ': ' + error.message);
  results.push({ notes, failure });
}
console.log(JSON.stringify(results));`;

/** What is wrong with a run under auto, given that of Node. A left-out file may run later, when it is needed. */
export function differences({ mustRun, hasCycles }, node, auto) {
  if (auto.failure) return `it fails with ${auto.failure}`;
  const always = ({ notes }) => JSON.stringify(notes.filter(([name]) => mustRun.includes(name)));
  if (always(auto) !== always(node)) return 'the files that must run differ';
  const expected = new Map(node.notes.map(([name, value], at) => [name, { value, at }]));
  let [last, isLater] = [-1, false];
  for (const [name, value] of auto.notes) {
    if (name === 'next' || name === 'direct') [last, isLater] = [-1, true];
    else if (expected.get(name)?.value !== value) return `${name} sees another value`;
    // Late members of a cycle use nothing of each other's while they initialise, and may change places.
    else if (expected.get(name).at < last && !(isLater && hasCycles && !mustRun.includes(name)))
      return `${name} is out of order`;
    else last = expected.get(name).at;
  }
  return undefined;
}
