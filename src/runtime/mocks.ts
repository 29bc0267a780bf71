// Generated names under Vitest and Jest, whose mocks may keep the target's menu or a mock of it.
import type { Binding, BoundModule } from '../model/index.js';
import { automock, hasMembers } from './automock.js';
import { callGenerator, generatorOf } from './menu-calls.js';
import { finishedMenus } from './menu-link.js';
import { platform, type Namespace } from './platform.js';

interface MockFunction {
  getMockImplementation(): unknown;
  mockClear(): unknown;
}

const isMockFunction = (value: unknown): value is MockFunction => Object(value)._isMockFunction === true;

/** By a module's URL: its real exports under the names that it also generates. */
export const realExports = new Map<string, () => Namespace>();

/** As much of `vi` and `jest` as is used here. */
interface MockMaker {
  fn(): Function;
  requireActual?(path: string): { exportMenu?: unknown };
}

let maker: MockMaker | undefined;

/** The generators that a runner has replaced, each with the mock of the value that it would have built. */
const automatic = new WeakMap<MockFunction, unknown>();

/** Jest has run the real module apart from the test, so it has to be asked for that. */
function realMenuOf({ target }: BoundModule): unknown {
  const path = decodeURIComponent(new URL(target).pathname).replace(/^\/(?=[a-z]:)/i, '');
  return finishedMenus.get(target) ?? maker?.requireActual?.(path).exportMenu;
}

/** For a plain function, that is the mock of its generator, which a test can reach through the menu too. */
function mockOfValue(bound: BoundModule, binding: Binding, generator: MockFunction): unknown {
  const menu = realMenuOf(bound);
  const real = menu === undefined ? undefined : callGenerator(bound, menu, binding);
  return maker && hasMembers(real) ? automock(real, () => (maker as MockMaker).fn()) : generator;
}

function isMock({ target }: BoundModule, { name, shadows }: Binding, exported: unknown): boolean {
  const real = realExports.get(target)?.();
  return !shadows || isMockFunction(exported) || (real !== undefined && real[name ?? ''] !== exported);
}

function generate(bound: BoundModule, menu: unknown, binding: Binding): unknown {
  const [owner, key] = generatorOf(menu, binding);
  const generator = owner?.[key];
  if (isMockFunction(generator) && automatic.has(generator)) return automatic.get(generator);
  const value = callGenerator(bound, menu, binding);
  // A spy still builds a value, and so does a generator that a test has given an implementation.
  if (value !== undefined || !isMockFunction(generator) || generator.getMockImplementation()) return value;
  generator.mockClear();
  automatic.set(generator, mockOfValue(bound, binding, generator));
  return automatic.get(generator);
}

/** The namespace of a module, with the names that a mock of the barrel before it has put in their place. */
export function behindMock(front: Namespace, own: Namespace): Namespace {
  const isInFront = (name: string): boolean =>
    name !== 'exportMenu' && name in front && (!(name in own) || isMockFunction(front[name]));
  return new Proxy(Object.create(null) as Namespace, {
    has: (_, name: string) => name in own || isInFront(name),
    get: (_, name: string) => (isInFront(name) ? front : own)[name],
  });
}

export function expectMocks(runner: { vi?: MockMaker; jest?: MockMaker }): void {
  maker = 'vi' in runner ? runner.vi : runner.jest;
  platform.mocks = { isMock, generate };
}
