import { literal, moduleRequest } from '../emit/syntax.js';
import type { Statement, Take } from './statements.js';

/** Changes an importer without moving a character of it: clauses are blanked, and declarations go after the end. */
export class Edits {
  readonly #source: string;
  readonly #detached = new Set<Statement>();
  readonly #appended: string[] = [];

  constructor(source: string) {
    this.#source = source;
  }

  /** Leaves a statement as an import for effect, so that its target still runs at the same point. */
  detach(statement: Statement): void {
    this.#detached.add(statement);
  }

  /** Imports hoist, so a declaration at the end serves the whole file. Without `url`, it is the statement's module. */
  declare(statement: Statement, takes: readonly Take[], url?: string): void {
    const names = takes.map(({ name, local }) => `${literal(name)} as ${local}`).join(', ');
    if (takes.length > 0) this.append(`${statement.keyword} { ${names} } from ${this.#request(statement, url)};`);
  }

  declareNamespace(statement: Statement): void {
    this.append(`${statement.keyword} * as ${statement.namespace} from ${this.#request(statement)};`);
  }

  append(code: string): void {
    this.#appended.push(code);
  }

  #request({ written, attributes }: Statement, url?: string): string {
    return url === undefined ? moduleRequest(written, attributes) : literal(url);
  }

  toString(): string {
    let text = '';
    let at = 0;
    for (const { start, quote } of [...this.#detached].toSorted((a, b) => a.start - b.start)) {
      const clause = this.#source.slice(start + 'import'.length, quote);
      text += `${this.#source.slice(at, start)}import${clause.replace(/[^\n\r\u2028\u2029]/g, ' ')}`;
      at = quote;
    }
    text += this.#source.slice(at);
    return this.#appended.length === 0 ? text : `${text}\n${this.#appended.join(' ')}\n`;
  }
}
