// Writes small programs whose files import each other at random. Some stop at start-up, and some run.

/** What a file may do at top level with the names of file `n`. `$` stands for the way to a name. */
const USES = [
  'class Sub# extends $Base@ {}',
  '$value@.length;',
  'const copy# = $value@;',
  '$hoisted@();',
  '$reads@();',
  'new $Base@();',
  'new Own();',
  'class Fields# { static early = $config@.size; late = $config@.size; }',
  'const later# = () => $config@.size;',
  '[1, 2].map(() => $config@.size);',
  'if (Date.now() < 0) $config@.size;',
  'try { $config@.size; } catch {}',
  'const { size: size# } = $config@;',
  'typeof $Base@;',
  '$Base@.make().grow();',
  'function twice#(get) { return get() + get(); } twice#(() => $config@.size);',
];
const TYPESCRIPT = [
  'enum Local# { A = $config@.size }',
  'enum Folded# { A = $Kind@.B }',
  '$Kind@.B;',
  '$Inlined@.A;',
  '$Space@.inner;',
  '@mark({ uses: [$Base@] }) class Marked# {}',
  'class Typed# { @mark({}) field?: $Base@; }',
  'class Shaped# { @mark({}) field?: $Shape@; }',
  'let typed#: $Base@ | undefined;',
];
const AWAITS = [
  'await 0;',
  "await import('./@.js');",
  'await (async () => { await 0; $config@.size; })();',
  "import('./@.js');",
];

const NAMES = /\$([A-Za-z]+)@/g;

/** `flavour` is `esm`, `commonjs`, `typescript` or `compiled`, which is TypeScript that becomes CommonJS. */
export function cyclicProgram({ below, chance, some }, flavour) {
  const isTyped = flavour === 'typescript' || flavour === 'compiled';
  const ids = Array.from({ length: 2 + below(4) }, (_, id) => id);
  const choices = [
    ...USES,
    ...(isTyped ? [...TYPESCRIPT, ...TYPESCRIPT] : []),
    ...(flavour === 'esm' || flavour === 'typescript' ? AWAITS : []),
  ];
  const files = {};
  const ending = isTyped ? 'ts' : 'js';
  for (const id of ids) {
    const others = ids.filter((other) => other !== id);
    const near = others[below(others.length)];
    const heads = new Map();
    const spell = (template, other, index) => {
      const from = heads.get(other) ?? {
        path: chance(25) ? './index.js' : `./${other}.js`,
        isWhole: chance(30),
        names: new Set(),
      };
      heads.set(other, from);
      const code = template.replace(
        NAMES,
        (_, name) => (from.names.add(name + other), `${from.isWhole ? `m${other}.` : ''}${name}${other}`),
      );
      return code.replaceAll('#', index).replaceAll('./@', `./${other}`);
    };
    const lines = some(choices, 2).map((use, index) =>
      chance(60) ? spell(use, others[below(others.length)], index) : '',
    );
    const own = [
      `const value${id} = 'text', config${id} = { size: 1 };`,
      `function hoisted${id}() {}`,
      `function reads${id}() { return ${spell('$config@.size', near)}; }`,
      `class Base${id} { size = ${chance(30) ? spell('$config@.size', near) : 1}; static make() { return new this(); } grow() { return config${id}.size; } }`,
    ];
    const types = [
      `enum Kind${id} { A, B }`,
      `const enum Inlined${id} { A }`,
      `interface Shape${id} {}`,
      `namespace Space${id} { export const inner = 1; }`,
    ];
    const helpers = [
      `class Own { constructor() { ${spell('$config@.size', near)}; } }`,
      'const mark = () => () => {};',
    ];
    const imports = [...heads].flatMap(([other, { path, isWhole, names }]) => {
      const what = isWhole ? `m${other}` : `{ ${[...names].join(', ')} }`;
      if (names.size === 0) return [];
      return flavour === 'commonjs'
        ? `const ${what} = require('${path}');`
        : `import ${isWhole ? '* as ' : ''}${what} from '${path}';`;
    });
    const list = ['value', 'config', 'hoisted', 'reads', 'Base'].map((name) => name + id).join(', ');
    const exported =
      flavour === 'commonjs'
        ? [...own, chance(50) ? `module.exports = { ${list} };` : `Object.assign(exports, { ${list} });`]
        : [...own, ...(isTyped ? types : [])].map((line) => `export ${line}`);
    files[`${id}.${ending}`] = [
      ...imports,
      ...helpers,
      ...(chance(50) ? [...lines, ...exported] : [...exported, ...lines]),
    ].join('\n');
  }
  const order = ids.toSorted(() => below(3) - 1);
  const pass = (id) =>
    flavour === 'commonjs' ? `Object.assign(exports, require('./${id}.js'));` : `export * from './${id}.js';`;
  files[`index.${ending}`] = order.map(pass).join('\n');
  const first = chance(40) ? 'index' : 0;
  files[`main.${ending}`] = flavour === 'commonjs' ? `require('./${first}.js');` : `import './${first}.js';`;
  return files;
}
