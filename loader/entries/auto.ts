// Puts the parts of `importspec/auto` together, for the flag and for `enable`.
import { codeOf } from '../../src/base/errors.js';
import { Disk } from '../../src/disk/disk.js';
import { uselessEntries } from '../../src/hosts/project.js';
import type { Host } from '../../src/model/index.js';
import { replayRequire } from '../auto/commonjs/replay.js';
import { CompiledCode } from '../auto/compiled/compiled-code.js';
import type { OwnBytecode } from '../auto/compiled/own-bytecode.js';
import { AutoLayer, FLUSH, type LayerListener } from '../auto/esm/layer.js';
import { isSwitchedOff, settingOfProgram, type AutoSetting } from '../auto/setup/setting.js';
import { readEnableArguments, settingOfTool } from '../auto/setup/tool-setting.js';
import { wrapperFollower } from '../auto/setup/wrappers.js';
import { Cache } from '../auto/store/cache.js';
import { markBlockingRequests } from '../node/blocking-requests.js';
import { debugWriter } from '../node/debug.js';
import { preventHangAtExit } from '../node/exit-hang.js';
import { lazyMetaResolve } from '../node/meta.js';
import { startsWithoutOtherLoaders } from '../node/other-loaders.js';
import { ownFileSystem } from '../node/own-fs.js';
import { registeredLoader } from '../node/registration.js';
import { isHooksThread, isMainThread } from '../node/versions.js';
import { offThreadHooks } from '../off-thread.js';
import { refuse } from '../refuse.js';
import { start, type StartParts } from '../start.js';
import type { Doors, Driver, HookLayer } from '../types.js';

export { refuseAsHooks } from '../start.js';

// Each of these is a bundle that most starts do not need.
type Profiler = typeof import('../auto/tools/profiler.js');
type Warmer = typeof import('../auto/tools/warming.js');
const profiler = (): Profiler => require('../auto/tools/profiler.js') as Profiler;
const warmer = (): Warmer => require('../auto/tools/warming.js') as Warmer;

function createLayer(driver: Driver, cache: Cache, listener: LayerListener): HookLayer {
  const { profile } = cache.setting;
  if (profile !== undefined) {
    return profiler().profiling((onBarrel) => new AutoLayer(driver, cache, { ...listener, onBarrel }), profile);
  }
  const debug = debugWriter();
  const onBarrel: Host['onBarrel'] =
    debug &&
    (({ url }, importer, kept) => debug(`barrel ${url} in ${importer}: ${kept ? `kept, as ${kept}` : 'skipped'}`));
  return new AutoLayer(driver, cache, { ...listener, onBarrel });
}

export const workerHooks = (): ReturnType<typeof offThreadHooks> =>
  offThreadHooks((driver, setting) => {
    const cache = new Cache(new Disk(ownFileSystem), ownFileSystem, setting as AutoSetting);
    if (cache.setting.warming) warmer().reportFromHooksThread(cache, cache.setting.warming);
    return createLayer(driver, cache, {});
  });

/** Calls `work` when the program ends, and before it begins to listen: a server may never end by itself. */
function atEndOfStart(work: (isExiting: boolean) => void): void {
  const { subscribe, unsubscribe } = process.getBuiltinModule('node:diagnostics_channel');
  const channel = 'tracing:net.server.listen:asyncStart';
  const listening = (): void => {
    unsubscribe(channel, listening);
    work(false);
  };
  subscribe(channel, listening);
  process.on('exit', () => work(true));
}

function flushHooksThread(send: Driver['send']): void {
  try {
    send(FLUSH);
  } catch {
    // The hooks thread has ended, and Node's error for that differs from release to release.
  }
}

/**
 * Marks let a hooks thread leave out files that have to catch up later. A release that has `registerHooks` gets none:
 * its hooks may have to move to the program's thread, and which files were waiting would be forgotten then.
 */
function startHooks(parts: StartParts & { setting: AutoSetting }): void {
  if ('registerHooks' in process.getBuiltinModule('node:module')) return start(parts);
  markBlockingRequests(
    () => start(parts),
    () => (parts.setting.marksBlockingRequests = true),
  );
}

function startAuto(disk: Disk, setting: AutoSetting, doors: Doors, ownBytecode?: OwnBytecode): Cache {
  const { send = lazyMetaResolve() } = doors;
  const cache = new Cache(disk, ownFileSystem, setting);
  const debug = debugWriter();
  debug?.(`cache: ${setting.cache ?? 'off'}`);
  const endProfile =
    setting.profile === undefined ? undefined : profiler().profileProgram(setting.profile, setting.entry);

  // A preload that came earlier may have patched the search of `require`.
  const mayReplayRequire = setting.noOtherLoaders && setting.unknownFlags.length === 0;
  const compiled = new CompiledCode(cache, ownBytecode);
  const beforeFile = wrapperFollower(disk, setting, (program) => {
    cache.moveTo(program);
    compiled.begin();
    debug?.(`cache: ${setting.cache ?? 'off'}, for the program that a wrapper has started`);
  });

  let hasHooksThread = true;
  const create = (driver: Driver): HookLayer => {
    hasHooksThread = false;
    return createLayer(driver, cache, { beforeFile, compiled });
  };
  startHooks({ entry: 'auto', create, send, setting });
  compiled.begin();
  if (mayReplayRequire && setting.cache !== undefined) replayRequire(cache, { beforeFile, compiled });
  // Code that ran earlier may have imported by name the functions of node:module that have just been wrapped.
  if (!startsWithoutOtherLoaders()) process.getBuiltinModule('node:module').syncBuiltinESMExports();

  const flush = (): void => {
    cache.flush();
    if (hasHooksThread) flushHooksThread(send);
  };
  if (setting.warming) {
    warmer().reportFromProgram(cache, setting.warming, {
      flush,
      endProfile,
      importModule: doors.importModule,
      compiled,
    });
  }
  atEndOfStart((isExiting) => {
    const hasLearnt = cache.hasUnsavedAnswers;
    flush();
    if (isExiting && hasLearnt) preventHangAtExit();
  });
  if (debug) process.on('exit', () => debug(`${cache.store('program').hits} answers, ${cache.misses.size} missed`));
  return cache;
}

/** Undefined where `auto` is switched off, or cannot find out what it needs. A fault in the project's settings is the user's to mend. */
function trySetting(disk: Disk): AutoSetting | undefined {
  try {
    return settingOfProgram(disk);
  } catch (error) {
    if (codeOf(error)?.startsWith('ERR_IMPORTSPEC_')) throw error;
    debugWriter()?.(`auto steps aside: ${(error as Error).stack}`);
    return undefined;
  }
}

export function register(doors: Doors, ownBytecode?: OwnBytecode): void {
  if (registeredLoader()?.auto || isHooksThread()) return;
  if (registeredLoader()) {
    if (isSwitchedOff(process.env)) return;
    refuse('UNSUPPORTED', 'importspec/register has started already. Import importspec/auto in its place.');
  }
  const disk = new Disk(ownFileSystem);
  const setting = trySetting(disk);
  if (!setting) {
    (require('./register.js') as typeof import('./register.js')).serveSpecs(doors);
    return;
  }
  if (isMainThread()) {
    for (const problem of uselessEntries(setting.project)) process.emitWarning(problem, { code: 'IMPORTSPEC_SETTING' });
  }
  startAuto(disk, setting, doors, ownBytecode);
}

interface Enabled {
  status: 'warm' | 'learning' | 'off';
  cache: string | undefined;
}

let enabled: Enabled = { status: 'off', cache: undefined };

export function enable(doors: Doors, caller: unknown, options: unknown): Enabled {
  const tool = readEnableArguments(caller, options);
  if (registeredLoader() || isHooksThread()) return { ...enabled };
  try {
    if (isSwitchedOff(process.env)) {
      // A tool may have specs, which are never ignored.
      (require('./register.js') as typeof import('./register.js')).serveSpecs(doors);
      process.getBuiltinModule('node:module').syncBuiltinESMExports();
      return { ...enabled };
    }
    const disk = new Disk(ownFileSystem);
    const cache = startAuto(disk, settingOfTool(disk, tool), doors);
    const folder = cache.setting.cache;
    if (folder !== undefined) enabled = { status: cache.store('program').isNew ? 'learning' : 'warm', cache: folder };
  } catch (error) {
    // The tool runs without importspec, as it has to where the permission model forbids hooks.
    debugWriter()?.(`enable has failed: ${(error as Error).stack}`);
  }
  return { ...enabled };
}
