import type { ExportMenu } from 'importspec';

// Each name is imported on behalf of the file that asks for it, so `log` knows that file's name.
export const exportMenu = {
  include: ['./log.js?use', 'lodash?use=sumBy,startCase', 'node:crypto?use=randomUUID(as=newId)'],
} satisfies ExportMenu;
