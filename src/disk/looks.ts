// A look is one question to the disk. Whatever was worked out from the disk holds as long as all its looks give what
// they gave. Looks are texts, so that a set holds each once.

/**
 * | Look                   | Asks for                                             |
 * | ---------------------- | ---------------------------------------------------- |
 * | `file:///a/b.js`       | the `content` of that file                           |
 * | `at file:///a/b`       | what is there, once links are followed               |
 * | `list file:///a/`      | the names and kinds in that folder                   |
 * | `stem file:///a/b`     | the kinds of b, b.js, b.json and b.node              |
 * | `scope file:///a/`     | the place of the nearest package.json                |
 */
export type Look = string;

export type LookKind = 'content' | 'at' | 'list' | 'stem' | 'scope';

export function lookAt(kind: LookKind, url: string): Look {
  return kind === 'content' ? url : `${kind} ${url}`;
}

/** A URL has no space, so the first one ends the kind. */
export function readLook(look: Look): { kind: LookKind; url: string } {
  const space = look.indexOf(' ');
  if (space === -1) return { kind: 'content', url: look };
  return { kind: look.slice(0, space) as LookKind, url: look.slice(space + 1) };
}
