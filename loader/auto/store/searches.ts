// The looks on which one of Node's searches rests.
import { Disk } from '../../../src/disk/disk.js';
import type { Look } from '../../../src/disk/looks.js';
import { UNKNOWABLE } from '../../../src/model/index.js';

/** The looks of a search by our own resolver. They vouch for Node's answer only if both searches end at the same file. */
export function looksOfSearch(disk: Disk, nodesAnswer: string, search: () => string | undefined): Set<Look> {
  const looks = new Set<Look>();
  try {
    if (disk.record(looks, search) === nodesAnswer) return looks;
  } catch {
    // Our resolver has refused a request that Node has answered.
  }
  return looks.add(UNKNOWABLE);
}
