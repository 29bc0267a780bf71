import { ImportSpecError, quote, suggest } from '../base/errors.js';
import type { Task } from '../base/task.js';
import { isAmong, type Item, type Json, type Menu, type Module, type Param, type Written } from '../model/index.js';
import { parseList } from '../spec/list.js';
import type { Node } from '../syntax/index.js';
import { remember } from './cache.js';
import type { Context } from './context.js';
import { findMenuAlone, findMenuSource } from './menu-search.js';
import type { MenuSource } from './menu-source.js';

const MENU_KEYS = 'version defaults optional tags params generate fallback onImport guarded guard include'.split(' ');
const PARAM_KEYS = ['type', 'default', 'required', 'choices'];
const PARAM_TYPES = ['string', 'number', 'boolean', 'json'] as const;

export function readMenu(context: Context, module: Module): Task<Menu | undefined> {
  return remember(context, 'menu', module, function* () {
    const source = findMenuAlone(context, module) ?? (yield* findMenuSource(context, module));
    return source && toMenu(source);
  });
}

function toMenu(source: MenuSource): Menu {
  const fields = knownFields(source, source.root, 'exportMenu', MENU_KEYS);
  const read = <T>(key: string, reader: (node: Node) => T): T | undefined => {
    const node = fields.get(key);
    return node && reader(node);
  };
  const each = <T>(key: string, reader: (node: Node, name: string) => T): Map<string, T> | undefined =>
    read(key, (node) => new Map([...source.fields(node, key)].map(([name, value]) => [name, reader(value, name)])));
  const written = (node: Node): Written => ({ fail: (problem) => source.fail(node, problem) });
  const code = (node: Node, what: string): true =>
    source.isData(node) ? source.fail(node, `${what} must be a function.`) : true;

  return {
    version: read('version', (node) => ({ ...written(node), text: source.string(node, 'version') })),
    defaults: read('defaults', (node) => list(source, node, 'defaults')),
    optional: read('optional', (node) => list(source, node, 'optional')),
    guarded: read('guarded', (node) => list(source, node, 'guarded')),
    tags: each('tags', (node, name) => list(source, node, `The tag ${quote(name)}`)) ?? new Map(),
    params: each('params', (node, name) => param(source, node, `The param ${quote(name)}`)),
    generated: new Set(each('generate', (node, name) => code(node, `The generator ${quote(name)}`))?.keys()),
    include: (read('include', (node) => source.elements(node, 'include')) ?? []).map((node) => ({
      ...written(node),
      specifier: source.string(node, 'An entry of include'),
    })),
    fallback: read('fallback', (node) => code(node, 'fallback')) ?? false,
    onImport: read('onImport', (node) => code(node, 'onImport')) ?? false,
    guard: read('guard', (node) => code(node, 'guard')) ?? false,
  };
}

function knownFields(source: MenuSource, node: Node, what: string, keys: string[]): Map<string, Node> {
  const fields = source.fields(node, what);
  for (const [key, value] of fields) {
    if (keys.includes(key)) continue;
    source.fail(
      value,
      `${what} has the unknown key ${quote(key)}.${suggest(key, keys)} Its keys are ${keys.join(', ')}.`,
    );
  }
  return fields;
}

function list(source: MenuSource, node: Node, what: string): Array<Item & Written> {
  return source.elements(node, what).flatMap((element) => {
    const text = source.string(element, `An entry of ${what}`);
    const fail = (problem: string): never => source.fail(element, problem);
    try {
      return parseList(text).map((item) => ({ ...item, fail }));
    } catch (error) {
      if (error instanceof ImportSpecError) fail(error.problem);
      throw error;
    }
  });
}

function param(source: MenuSource, node: Node, what: string): Param {
  const fields = knownFields(source, node, what, PARAM_KEYS);
  const [type, fallback, required, choices] = PARAM_KEYS.map((key) => fields.get(key));
  const result: Param = {};
  const typed = (value: Node): Json => {
    if (result.type === 'json') {
      const data = source.data(value, `A value of ${what}`);
      return Object(data) === data ? data : source.fail(value, `${what} is a list or an object; this is not.`);
    }
    const scalar = source.scalar(value, `A value of ${what}`);
    if (result.type && typeof scalar !== result.type) source.fail(value, `${what} is a ${result.type}; this is not.`);
    return scalar;
  };
  if (type) {
    const name = source.string(type, 'type');
    result.type = PARAM_TYPES.find((known) => known === name);
    if (!result.type) source.fail(type, `${what} has the type ${quote(name)}. Use ${PARAM_TYPES.join(', ')}.`);
  }
  if (choices) result.choices = source.elements(choices, 'choices').map(typed);
  if (fallback) {
    result.default = typed(fallback);
    if (!isAmong(result.choices, result.default)) {
      source.fail(fallback, `${what} has a default that is not among its choices.`);
    }
  }
  if (required) {
    const value = source.scalar(required, 'required');
    result.required = typeof value === 'boolean' ? value : source.fail(required, 'required must be true or false.');
  }
  return result;
}
