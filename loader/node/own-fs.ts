// The functions of node:fs as they are before the program runs. A test that stubs them sees nothing of the cache.
const fs = process.getBuiltinModule('node:fs');

export const ownFileSystem = {
  accessSync: fs.accessSync,
  closeSync: fs.closeSync,
  constants: fs.constants,
  fstatSync: fs.fstatSync,
  lstatSync: fs.lstatSync,
  mkdirSync: fs.mkdirSync,
  openSync: fs.openSync,
  readdirSync: fs.readdirSync,
  readFileSync: fs.readFileSync,
  readSync: fs.readSync,
  realpathSync: fs.realpathSync,
  renameSync: fs.renameSync,
  unlinkSync: fs.unlinkSync,
  writeFileSync: fs.writeFileSync,
  writeSync: fs.writeSync,
};

export type OwnFileSystem = typeof ownFileSystem;

/**
 * Whether the program has replaced the function through which Node reads modules. Node 24 and later honour that for
 * ES modules too: https://github.com/nodejs/node/blob/v24.16.0/lib/internal/modules/esm/load.js
 */
export function isReadingPatched(): boolean {
  return fs.readFileSync !== ownFileSystem.readFileSync;
}
