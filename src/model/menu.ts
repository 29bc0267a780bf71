// A target's `exportMenu`, as it is read from the source.
import type { Json } from './bindings.js';
import type { Item } from './spec.js';

export interface Param {
  type?: 'string' | 'number' | 'boolean' | 'json';
  default?: Json;
  required?: boolean;
  choices?: Json[];
}

/** A part of a menu that can blame its own line. */
export interface Written {
  fail(problem: string): never;
}

export interface Menu {
  version?: Written & { text: string };
  defaults?: Array<Item & Written>;
  optional?: Array<Item & Written>;
  guarded?: Array<Item & Written>;
  tags: Map<string, Array<Item & Written>>;
  params?: Map<string, Param>;
  generated: Set<string>;
  include: Array<Written & { specifier: string }>;
  fallback: boolean;
  onImport: boolean;
  guard: boolean;
}

export function isAmong(choices: readonly Json[] | undefined, value: Json): boolean {
  const { isDeepStrictEqual } = process.getBuiltinModule('node:util');
  return choices?.some((choice) => choice === value || isDeepStrictEqual(choice, value)) ?? true;
}

/** A barrel over two menus needs this, or their two `exportMenu` clash. */
export const EMPTY_MENU = 'export const exportMenu = {};';
