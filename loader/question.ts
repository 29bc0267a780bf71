// A load hook is given no way to resolve. So it sends its question down the chain, and the resolve hook answers.
import { wait, type Task } from '../src/base/task.js';
import type { Attributes } from '../src/base/urls.js';
import type { Resolved } from '../src/model/index.js';
import type { Driver, NextResolve, ResolveContext } from './types.js';
import { SCHEME, specifierFor } from './urls.js';

const QUESTION = `${SCHEME}question;`;

/** Thrown in place of a result, so that Node neither loads nor remembers anything for a question. */
type Answer = { answers: string } & ({ resolved: Resolved } | { error: unknown });

export function isQuestion(url: string): boolean {
  return url.startsWith(QUESTION);
}

export function* ask(driver: Driver, specifier: string, parentURL: string, attributes: Attributes): Task<Resolved> {
  const question = QUESTION + encodeURIComponent(JSON.stringify([specifier, parentURL, attributes]));
  try {
    yield* wait(driver.send(specifierFor(question)));
  } catch (thrown) {
    const reply = thrown as Answer | undefined;
    if (reply?.answers !== question) throw thrown;
    if ('resolved' in reply) return reply.resolved;
    throw reply.error;
  }
  throw new TypeError('Another loader has answered a request that importspec made of itself.');
}

export function* answer(question: string, { conditions }: ResolveContext, next: NextResolve): Task<never> {
  const fields = JSON.parse(decodeURIComponent(question.slice(QUESTION.length))) as [string, string, Attributes];
  const [specifier, parentURL, given] = fields;
  let reply: Answer;
  try {
    const { url, format, importAttributes } = yield* wait(
      next(specifier, { parentURL, conditions, importAttributes: given }),
    );
    reply = { answers: question, resolved: { url, format, ...(importAttributes && { importAttributes }) } };
  } catch (error) {
    reply = { answers: question, error };
  }
  throw reply;
}
