import { UsageError, type Command } from '../command.js';

export const lsp: Command = {
  // VS Code's client adds the number of its process, which the library reads by itself.
  options: { stdio: { type: 'boolean' }, clientProcessId: { type: 'string' } },
  run(options, [extra]) {
    if (!options['stdio'] || extra !== undefined) {
      throw new UsageError('The server is started as "importspec lsp --stdio".');
    }
    (require('./server.js') as typeof import('./server.js')).serve();
    return 0;
  },
};
