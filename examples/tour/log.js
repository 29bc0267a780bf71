import { basename } from 'node:path';

function makeLog({ args, importer }) {
  return (text) => console.log(`[${args.level}] ${basename(importer)}: ${text}`);
}

export const exportMenu = {
  params: { level: { type: 'string', default: 'info', choices: ['debug', 'info'] } },
  generate: { log: makeLog },
};
