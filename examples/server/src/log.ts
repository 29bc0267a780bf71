import { basename } from 'node:path';
import type { ExportMenu } from 'importspec';

export const exportMenu = {
  params: { level: { type: 'string', default: 'info', choices: ['debug', 'info'] } },
  generate: {
    log({ importer, args }) {
      const file = basename(importer).replace(/\.\w+$/, '');
      return (message: string): void => console.log(`${args.level} [${file}] ${message}`);
    },
  },
} satisfies ExportMenu;
