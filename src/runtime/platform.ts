import type { Binding, BoundModule } from '../model/index.js';

export type Namespace = Record<string, unknown>;

/** What the runtime can use where Node runs it. In a bundle or a browser it does without. */
export interface Platform {
  /** False only for a required module that is in the middle of a `require` cycle. */
  hasRun(bound: BoundModule): boolean;
  /** Settles when a module has run, top-level await included. */
  evaluated?(bound: BoundModule): Promise<unknown>;
  /** The files from one to another, both included. It is asked only to word an error. */
  chain?(from: string, to: string): string[] | undefined;
  /** Under a test runner, whose mocks no plan has seen. */
  mocks?: {
    /** Whether the export under a generated name is a mock's. */
    isMock(bound: BoundModule, binding: Binding, exported: unknown): boolean;
    generate(bound: BoundModule, menu: unknown, binding: Binding): unknown;
  };
}

export const platform: Platform = { hasRun: () => true };
