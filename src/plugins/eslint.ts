// The plugin for ESLint, and for oxlint's JavaScript plugins.
import { isAbsolute } from 'node:path';
import type { Finding } from '../commands/findings.js';
import type { Edit } from '../model/index.js';
import { mayForgetUse, mayNeedEdits } from '../syntax/marks.js';
import type { Linted } from './linting.js';

interface Reference {
  identifier: { name: string };
  resolved: unknown;
}

/** The members of a rule's context that are used here. */
interface RuleContext {
  filename: string;
  sourceCode: {
    text: string;
    ast: object;
    getLocFromIndex(index: number): object;
    getIndexFromLoc(place: { line: number; column: number }): number;
    scopeManager: {
      addGlobals?(names: string[]): void;
      globalScope: { set: Map<string, { references: Reference[] }>; variables: object[]; through: Reference[] };
    };
  };
  report(problem: object): void;
}

const linting = (): typeof import('./linting.js') => require('./linting.js') as typeof import('./linting.js');

let last: { ast: object; text: string; linted: Linted } | undefined;

/** The rules ask about the same file in turn. Undefined for a file without specs. */
function lintedIn({ filename, sourceCode: { text, ast } }: RuleContext): Linted | undefined {
  if (!(mayNeedEdits(text) || mayForgetUse(text)) || !isAbsolute(filename)) return undefined;
  if (last?.ast !== ast || last.text !== text) last = { ast, text, linted: linting().lint(filename, text) };
  return last.linted;
}

/** Each file has a global scope of its own, so the names are defined in no other. */
function define({ sourceCode: { scopeManager } }: RuleContext, names: string[]): void {
  if (scopeManager.addGlobals) return scopeManager.addGlobals(names);
  // ESLint 9 has no such method.
  const scope = scopeManager.globalScope;
  for (const name of names.filter((each) => !scope.set.has(each))) {
    const references = scope.through.filter(({ identifier }) => identifier.name === name);
    const variable = { name, scope, references, identifiers: [], defs: [] };
    for (const reference of references) reference.resolved = variable;
    scope.set.set(name, variable);
    scope.variables.push(variable);
  }
  scope.through = scope.through.filter(({ resolved }) => !resolved);
}

/** The place of the string or the name that starts at an offset. */
function stringAt({ sourceCode }: RuleContext, offset: number): object {
  const [word] = /^[\w$]+/.exec(sourceCode.text.slice(offset, offset + 200)) ?? [];
  const end = word ? offset + word.length : sourceCode.text.indexOf(sourceCode.text.charAt(offset), offset + 1) + 1;
  return { start: sourceCode.getLocFromIndex(offset), end: sourceCode.getLocFromIndex(Math.max(offset, end)) };
}

function suggestion({ start, end, text }: Edit, messageId: string): object {
  const fix = (fixer: { replaceTextRange(range: number[], text: string): unknown }): unknown =>
    fixer.replaceTextRange([start, end], text);
  return { messageId, fix };
}

function reportFinding(context: RuleContext, { line, column, code, message, cure = [] }: Finding): void {
  const offset = context.sourceCode.getIndexFromLoc({ line, column: column - 1 });
  const suggest = cure.map(({ edit }) => suggestion(edit, 'respell'));
  context.report({
    loc: stringAt(context, offset),
    message: '{{text}}',
    data: { text: `${code}: ${message}` },
    suggest,
  });
}

const valid = {
  meta: {
    type: 'problem',
    docs: { description: 'Reports a spec that would fail, and defines the names of bare imports.' },
    schema: [],
  },
  create: (context: RuleContext): object => ({
    Program(): void {
      const { findings = [], declared = [] } = lintedIn(context) ?? {};
      if (declared.length > 0) define(context, declared);
      for (const finding of findings) if (finding.severity === 'error') reportFinding(context, finding);
    },
  }),
};

const noPitfalls = {
  meta: {
    type: 'problem',
    docs: {
      description: 'Reports an import that works otherwise than it seems to, such as one with a forgotten "use".',
    },
    hasSuggestions: true,
    messages: { respell: 'Write the specifier so.' },
    schema: [],
  },
  create: (context: RuleContext): object => ({
    Program(): void {
      for (const finding of lintedIn(context)?.findings ?? []) {
        // The other warnings are about plain imports, which other rules look after.
        if (finding.severity === 'warning' && finding.code.startsWith('IMPORTSPEC_')) reportFinding(context, finding);
      }
    },
  }),
};

const preferBraces = {
  meta: {
    type: 'suggestion',
    docs: { description: 'Suggests plain braces for a bare import or a pattern, whose names other tools cannot see.' },
    hasSuggestions: true,
    messages: { hidden: 'Other tools cannot see which names this takes.', show: 'Put the names in braces.' },
    schema: [],
  },
  create: (context: RuleContext): object => ({
    Program(): void {
      for (const { offset, ...edit } of lintedIn(context)?.braces ?? []) {
        context.report({ loc: stringAt(context, offset), messageId: 'hidden', suggest: [suggestion(edit, 'show')] });
      }
    },
  }),
};

const resolve = (specifier: string, importer: string): object => linting().resolveForLinter(specifier, importer);

const plugin = {
  meta: { name: 'importspec' },
  rules: { valid, 'no-pitfalls': noPitfalls, 'prefer-braces': preferBraces },
  configs: {} as Record<string, object>,
  resolver: { interfaceVersion: 3, name: 'importspec', resolve },
  // With these two, the module itself is a resolver of the older kind, which settings name by its specifier.
  interfaceVersion: 2,
  resolve,
};

plugin.configs['recommended'] = {
  name: 'importspec/recommended',
  plugins: { importspec: plugin },
  rules: { 'importspec/valid': 'error', 'importspec/no-pitfalls': 'warn', 'importspec/prefer-braces': 'warn' },
};

export default plugin;
