// Rewrites an `import()` or a `require()` that has a spec.
import type { Edit, Located } from '../../model/index.js';
import {
  children,
  findCalls,
  keyName,
  memberRead,
  scopesOf,
  walk,
  type Node,
  type Program,
} from '../../syntax/index.js';
import { respell } from '../editing/style.js';
import { resolveImport } from '../resolve-import.js';
import type { Import } from '../source-file.js';
import { cannotEject, type Importer } from './importer.js';
import { isTargetEnough, ownSource, wholeModuleFor } from './sources.js';

/** Whether the code does nothing with a call's value but read names that it spells out. */
function onlyReadsNames(program: Program, offset: number): boolean {
  const way: Node[] = [];
  walk(program, (node) => node.start <= offset && offset < node.end && Boolean(way.push(node)));
  const call = way.findLastIndex((node) => children(node).some(({ start }) => start === offset));
  const holder = way.slice(0, call).findLast(({ type }) => type !== 'AwaitExpression');
  const isPromise = way[call]?.type === 'ImportExpression' && way[call - 1]?.type !== 'AwaitExpression';
  if (way[call]?.type === 'TSImportType' || holder?.type === 'ExpressionStatement') return true;
  if (isPromise) return false;
  if (holder?.type === 'MemberExpression') return !holder.computed;
  if (holder?.type !== 'VariableDeclarator') return false;
  const { id } = holder;
  if (id.type === 'ObjectPattern') {
    return id.properties.every((each) => each.type === 'Property' && keyName(each.key, each.computed) !== undefined);
  }
  const scopes = scopesOf(program);
  const uses = scopes.all();
  const variable = scopes.declaredAt(id);
  return uses.every((use) => use.variable !== variable || memberRead(use) !== undefined);
}

export function rewriteCall(importer: Importer, use: Import, located: Located): Edit {
  const { queries, file } = importer;
  const { program } = file.parsed;
  const isRequired = use.how === 'require';
  // A `require` without a list gives any name that is read, and not only the defaults.
  const isOpen = isRequired && !queries.hasList(located);
  const names = isOpen
    ? (findCalls(program, file.source)
        .find(({ quote }) => quote === use.offset)
        ?.namesRead() ?? [])
    : [];
  const wanted = { names: [...new Set(names)], rest: 'namespace' } as const;
  const resolved = resolveImport(queries, file, use);
  const { plan } = queries.generate({
    ...located,
    importer: file.url,
    attributes: {},
    wanted,
    resolved,
    required: isRequired,
  });
  const [first] = plan.modules;
  if (!isRequired && plan.modules.some(({ bound }) => bound.lazy !== undefined)) {
    throw cannotEject('The spec of an import() is lazy.');
  }
  const isEnough =
    first &&
    isTargetEnough(importer, plan, isRequired) &&
    (plan.unlisted?.ownKeys || onlyReadsNames(program, use.offset));
  // TypeScript that becomes CommonJS gets a helper in its own language, which is compiled as it is.
  const isScript = isRequired && !(importer.isTypeScript && importer.vertex.format !== 'module');
  const specifier = isEnough
    ? ownSource(importer, first, []).specifier
    : wholeModuleFor(importer, plan, isScript, importer.isTypeScript && !isScript);
  return respell(file.source, use.offset, specifier);
}
