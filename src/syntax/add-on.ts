// oxc's add-on without the package around it, which takes three times as long to load and reads more than a tree.
import type { Program } from './ast.js';

interface AddOn {
  parseSync(name: string, source: string, options: object): { errors: unknown[]; program: string };
}

const { platform, arch } = process;
const ENDINGS = platform === 'linux' ? ['-gnu', '-musl'] : [platform === 'win32' ? '-msvc' : ''];

function load(): AddOn | false {
  // Only the main thread can abort. Any other may have too small a stack, whose end native code does not survive.
  if ('disabled' in process.abort) return false;
  try {
    const paths = [require.resolve('oxc-parser/package.json').replace(/package\.json$/, '')];
    const found = ENDINGS.flatMap((ending) => {
      try {
        return require.resolve(`@oxc-parser/binding-${platform}-${arch}${ending}`, { paths });
      } catch {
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

export const hasAddOn = (): boolean => (addOn ??= load()) !== false;

/** A stray byte in a comment or a string is nothing to Node, but makes oxc take the file for a binary one. */
export const withoutStrayBytes = (source: string): string => source.replaceAll('\ufffd', '?');

/** Undefined for what is not JavaScript. Regular expressions and big integers have no value in the tree. */
export function parseWithAddOn(source: string, esm: boolean): Program | undefined {
  const options = { lang: 'js', sourceType: esm ? 'module' : 'commonjs', preserveParens: false };
  const { errors, program } = (addOn as AddOn).parseSync('module', withoutStrayBytes(source), options);
  return errors.length === 0 ? (JSON.parse(program) as { node: Program }).node : undefined;
}
