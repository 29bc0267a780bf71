// The releases of Node that the project is tested and measured on. They are conda-forge's builds, installed on first use.
import { spawnSync } from 'node:child_process';
import { existsSync, rmSync, writeFileSync } from 'node:fs';
import { isAbsolute, join } from 'node:path';

/** 22.17 has `module.registerHooks`, but 22.22.3 is the first of its line where that is safe. */
export const RELEASES = { 20: '20.19.3', 22.17: '22.17.0', 22: '22.22.3', 24: '24.16.0', 26: '26.10.0' };

/** The path of a program from conda-forge, which is installed in a folder of that name on first use. */
export function condaProgram(name, wanted, program) {
  const folder = join(import.meta.dirname, '../node_modules/.cache/nodes', name);
  // The record is written last, so that an install that was cut short is made again.
  const record = join(folder, '.installed');
  if (!existsSync(record)) {
    rmSync(folder, { recursive: true, force: true });
    const args = ['create', '-qy', '-p', folder, '--override-channels', '-c', 'conda-forge', wanted];
    const { status, error } = spawnSync('micromamba', args, { stdio: ['ignore', 'ignore', 'inherit'] });
    if (error?.code === 'ENOENT') throw new Error(`Installing ${wanted} needs micromamba.`);
    if (status !== 0) throw new Error(`micromamba could not install ${wanted}.`);
    writeFileSync(record, '');
  }
  return join(folder, 'bin', program);
}

/** The path of a Node, from a key of RELEASES, a version, or that path itself. */
export function nodeBinary(name) {
  const version = RELEASES[name] ?? name;
  return isAbsolute(name) ? name : condaProgram(version, `nodejs==${version}`, 'node');
}
