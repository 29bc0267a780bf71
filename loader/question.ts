// A load hook is given no way to resolve. So it sends its question down the chain, and the resolve hook answers.
import { wait, type Task } from '../src/base/task.js';
import type { Attributes } from '../src/base/urls.js';
import type { Resolved } from '../src/model/index.js';
import type { Driver, NextResolve, Question, ResolveContext, ResolveResult } from './types.js';
import { SCHEME, specifierFor } from './urls.js';

const QUESTION = `${SCHEME}question;`;

export function isQuestion(url: string): boolean {
  return url.startsWith(QUESTION);
}

export function* ask(driver: Driver, specifier: string, parentURL: string, attributes: Attributes): Task<Resolved> {
  const { questions } = driver;
  const question: Question = { specifier, parentURL, attributes };
  const url = QUESTION + questions.count++;
  questions.open.set(url, question);
  try {
    yield* wait(driver.send(specifierFor(url)));
  } catch (error) {
    if (!question.reply) throw error;
  } finally {
    questions.open.delete(url);
  }
  const { reply } = question;
  if (!reply) throw new TypeError('Another loader has answered a request that importspec made of itself.');
  if ('resolved' in reply) return reply.resolved;
  throw reply.error;
}

export function* answer(
  driver: Driver,
  asked: string,
  context: ResolveContext,
  next: NextResolve,
): Task<ResolveResult> {
  const question = driver.questions.open.get(asked);
  if (!question) return yield* wait(next(specifierFor(asked), context));
  const { specifier, parentURL, attributes } = question;
  try {
    const { url, format, importAttributes } = yield* wait(
      next(specifier, { parentURL, conditions: context.conditions, importAttributes: attributes }),
    );
    question.reply = { resolved: { url, format, ...(importAttributes && { importAttributes }) } };
  } catch (error) {
    question.reply = { error };
  }
  // A hooks thread sends by `import()`, and only an error keeps Node from loading the result.
  if (!driver.inThread) throw question;
  return { url: asked, shortCircuit: true };
}
