// A prelude: what every test file needs, in one import.
export const exportMenu = {
  include: ['node:assert/strict?use=equal,deepEqual,throws'],
};
