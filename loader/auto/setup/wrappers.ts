// A wrapper that importspec does not know gives itself away when it hands over: it puts the program's path into
// `process.argv[1]`, as Node would have, and loads that file.
import { Disk } from '../../../src/disk/disk.js';
import { entryAt } from './program.js';
import { settingOfProgram, type AutoSetting } from './setting.js';

/** Returns a function to call before each file is loaded. `onHandOver` gets the setting of a program in another project. */
export function wrapperFollower(
  disk: Disk,
  setting: AutoSetting,
  onHandOver: (program: AutoSetting) => void,
): (url: () => string) => void {
  let argument = process.argv[1];
  let awaited: string | undefined;
  return (url) => {
    if (process.argv[1] !== argument) {
      argument = process.argv[1];
      awaited = typeof argument === 'string' && !setting.isStartedByCode ? entryAt(disk, argument) : undefined;
    }
    if (awaited === undefined || awaited !== url()) return;
    const program = settingOfProgram(disk, { entry: awaited, wrapper: undefined, folder: '.', variables: process.env });
    awaited = undefined;
    if (program && program.project.root !== setting.project.root) onHandOver(program);
  };
}
