// The plugin for Next.js, with Turbopack or webpack.
import { ownPath } from '../base/own-files.js';
import { after, type Maybe } from '../base/task.js';
import { CODE_FILTER } from '../syntax/marks.js';
import webpackPlugin from './webpack.js';

interface Rule {
  loaders?: unknown[];
  as?: string;
  type?: string;
  condition?: unknown;
}

type Rules = Rule | Array<Rule | string>;

interface NextConfig {
  turbopack?: { rules?: Record<string, Rules> };
  webpack?: ((config: { plugins: unknown[] }, context: unknown) => { plugins: unknown[] }) | null;
}

type Given = Maybe<NextConfig> | ((...args: unknown[]) => Maybe<NextConfig>);

const SCRIPTS = '*.{js,jsx,mjs,cjs,ts,tsx,mts,cts}';

/** Turbopack tells a loader nothing of what it builds for, so each side has a rule of its own. */
const SIDES = [
  ['browser', ['browser']],
  ['edge-light', ['edge-light', 'worker', 'browser']],
  [{ not: { any: ['browser', 'edge-light'] } }, ['node']],
] as const;

const loaderFor = (conditions: readonly string[]): object => ({
  loader: ownPath('dist', 'webpack-loader.cjs'),
  options: { turbopack: { conditions } },
});

/** A rule that makes a script of another language, such as MDX, ends in our loader. The first of a list runs last. */
function withOwnLoader(rules: Rules): Rules {
  const makesScript = ({ as = '', type = '' }: Rule): boolean =>
    /\.[cm]?[jt]sx?$/.test(as) || type === 'ecmascript' || type === 'typescript';
  const extend = (rule: Rule): Rule =>
    makesScript(rule) ? { ...rule, loaders: [loaderFor([]), ...(rule.loaders ?? [])] } : rule;
  return Array.isArray(rules) ? rules.map((rule) => (typeof rule === 'string' ? rule : extend(rule))) : extend(rules);
}

function extendConfig(config: NextConfig): NextConfig {
  const rules = Object.fromEntries(
    Object.entries(config.turbopack?.rules ?? {}).map(([glob, each]) => [glob, withOwnLoader(each)]),
  );
  // Turbopack tests the content itself, so a file without specs never reaches JavaScript.
  const own = SIDES.map(([side, conditions]) => ({
    condition: { all: [side, { content: CODE_FILTER }] },
    loaders: [loaderFor(conditions)],
  }));
  return {
    ...config,
    turbopack: { ...config.turbopack, rules: { ...rules, [SCRIPTS]: [...[rules[SCRIPTS] ?? []].flat(), ...own] } },
    webpack(given, context) {
      const extended = config.webpack?.(given, context) ?? given;
      extended.plugins.push(webpackPlugin());
      return extended;
    },
  };
}

export default function withImportspec(config: Given = {}): Given {
  return typeof config === 'function' ? (...args) => after(config(...args), extendConfig) : after(config, extendConfig);
}
