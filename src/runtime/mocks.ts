// Generated names under Vitest and Jest, whose mocks may keep the target's menu or a mock of it.
import type { Binding, BoundModule } from '../model/index.js';
import { callGenerator, generatorOf } from './menu-calls.js';
import { platform, type Namespace } from './platform.js';

interface MockFunction {
  getMockImplementation(): unknown;
  mockClear(): unknown;
}

const isMockFunction = (value: unknown): value is MockFunction => Object(value)._isMockFunction === true;

/** By a module's URL: its real exports under the names that it also generates. */
export const realExports = new Map<string, () => Namespace>();

/** The generators that a runner has replaced. Each stands for the name that it would have built. */
const automatic = new WeakSet<MockFunction>();

function isMock({ target }: BoundModule, { name, shadows }: Binding, exported: unknown): boolean {
  const real = realExports.get(target)?.();
  return !shadows || isMockFunction(exported) || (real !== undefined && real[name ?? ''] !== exported);
}

function generate(bound: BoundModule, menu: unknown, binding: Binding): unknown {
  const [owner, key] = generatorOf(menu, binding);
  const generator = owner?.[key];
  if (isMockFunction(generator) && automatic.has(generator)) return generator;
  const value = callGenerator(bound, menu, binding);
  // A spy still builds a value, and so does a generator that a test has given an implementation.
  if (value !== undefined || !isMockFunction(generator) || generator.getMockImplementation()) return value;
  generator.mockClear();
  automatic.add(generator);
  return generator;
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

export function expectMocks(): void {
  platform.mocks = { isMock, generate };
}
