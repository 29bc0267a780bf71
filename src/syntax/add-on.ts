// oxc's add-on without the package around it. That package is an ES module, which only Node can load, and the
// program's own hooks would see that.
import { codeOf, ImportSpecError } from '../base/errors.js';
import type { Oxc } from '../model/index.js';
import type { Node, Program } from './ast.js';

type Errors = ReturnType<Oxc['parseSync']>['errors'];

interface AddOn {
  parseSync(name: string, source: string, options: object): { errors: Errors; program: string };
}

/** JSON has no regular expressions and no big integers, so the add-on lists the ways to those literals. */
interface Tree {
  node: Program;
  fixes: Array<Array<string | number>>;
}

const { platform, arch } = process;
const ENDINGS = platform === 'linux' ? ['-gnu', '-musl'] : [platform === 'win32' ? '-msvc' : ''];

function load(): AddOn | false {
  try {
    const paths = [require.resolve('oxc-parser/package.json').replace(/package\.json$/, '')];
    const found = ENDINGS.flatMap((ending) => {
      try {
        return require.resolve(`@oxc-parser/binding-${platform}-${arch}${ending}`, { paths });
      } catch {
        // The build for that C library is not installed.
        return [];
      }
    });
    // Where the builds for two C libraries are installed, only the package can tell which one fits.
    return found.length === 1 && (require(found[0] as string) as AddOn);
  } catch {
    // Add-ons are forbidden, or this one does not run here.
    return false;
  }
}

let addOn: AddOn | false | undefined;

export function hasAddOn(): boolean {
  addOn ??= load();
  return addOn !== false;
}

/** A stray byte in a comment or a string is nothing to Node, but makes oxc take the file for a binary one. */
export const withoutStrayBytes = (source: string): string => source.replaceAll('\ufffd', '?');

function valueOf(literal: Node): bigint | RegExp | null {
  if ('bigint' in literal) return BigInt(literal.bigint);
  try {
    return 'regex' in literal ? new RegExp(literal.regex.pattern, literal.regex.flags) : null;
  } catch {
    // The pattern has a syntax that this Node lacks, for which ESTree has no value.
    return null;
  }
}

function readTree(json: string): Program {
  const { node: program, fixes } = JSON.parse(json) as Tree;
  for (const way of fixes) {
    const literal = way.reduce<object>((parent, key) => Reflect.get(parent, key) as object, program) as Node;
    Object.assign(literal, { value: valueOf(literal) });
  }
  return program;
}

const BARE: Oxc = {
  parseSync(name, source, options) {
    const result = (addOn as AddOn).parseSync(name, source, options);
    let program: Program | undefined;
    return {
      errors: result.errors,
      get program() {
        program ??= readTree(result.program);
        return program;
      },
    };
  },
};

/** The parser for TypeScript and JSX. Its package knows more ways to find the add-on, and is the last resort. */
export function oxcParser(): Oxc {
  if (hasAddOn()) return BARE;
  try {
    return require('oxc-parser') as Oxc;
  } catch (error) {
    const reason = `TypeScript and JSX are read by oxc-parser, which failed to load (${codeOf(error) ?? String(error).split('\n')[0]})`;
    throw new ImportSpecError('UNSUPPORTED', `${reason}. It is an add-on: under --permission, add --allow-addons.`);
  }
}
