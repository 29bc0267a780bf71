// The functions of node:fs as they are before the program runs. A test that stubs them sees nothing of the cache.
const {
  accessSync,
  constants,
  lstatSync,
  mkdirSync,
  readdirSync,
  readFileSync,
  realpathSync,
  renameSync,
  unlinkSync,
  writeFileSync,
} = process.getBuiltinModule('node:fs');

export const ownFileSystem = {
  accessSync,
  constants,
  lstatSync,
  mkdirSync,
  readdirSync,
  readFileSync,
  realpathSync,
  renameSync,
  unlinkSync,
  writeFileSync,
};

export type OwnFileSystem = typeof ownFileSystem;
