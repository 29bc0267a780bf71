export class DeclarationEditor { constructor(..._a: unknown[]) {} editsOf(_f: unknown): never[] { return []; } }
