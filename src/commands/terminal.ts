import { relative, sep } from 'node:path';
import { styleText } from 'node:util';
import { pathOf } from '../disk/files.js';

type Style = 'red' | 'yellow' | 'cyan' | 'bold';

/** `hasColors` exists only on a terminal, and heeds NO_COLOR. */
export function paint(style: Style, text: string, stream: NodeJS.WriteStream = process.stdout): string {
  return stream.isTTY && stream.hasColors() ? styleText(style, text, { validateStream: false }) : text;
}

/** A file as the user would type it here; any other URL as it is. */
export function shown(url: string): string {
  const path = pathOf(url);
  return path === undefined ? url : relative('.', path).replaceAll(sep, '/');
}

export function count(number: number, noun: string): string {
  return `${number} ${noun}${number === 1 ? '' : 's'}`;
}
