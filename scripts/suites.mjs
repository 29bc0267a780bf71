// Which test files each npm script runs, and on which Nodes. A file is named by the start of its path below test/.

/** These files take long, so `npm test` leaves them to `npm run test:nodes`. */
const LONG = [
  'e2e/auto/beside',
  'e2e/auto/cases',
  'e2e/auto/catch-up',
  'e2e/auto/changes',
  'e2e/auto/edits',
  'e2e/auto/guards',
  'e2e/auto/imports',
  'e2e/auto/passing-roots',
  'e2e/auto/require',
  'e2e/auto/tsx',
  'e2e/auto/unseen',
  'e2e/auto/warm',
  'e2e/loader/any-spec',
  'e2e/loader/cases',
  'e2e/loader/environments',
];

/** The tests of these folders depend on the release of Node. */
const BY_RELEASE = ['e2e/loader/', 'e2e/auto/'];

/** An early Node 22 differs from Node 20 in what these files test. */
const EARLY_22 = [
  'e2e/auto/cache',
  'e2e/auto/cases',
  'e2e/auto/catch-up',
  'e2e/auto/require',
  'e2e/loader/cases',
  'e2e/loader/environments',
  'e2e/loader/lazy',
  'e2e/loader/other-loaders',
  'e2e/loader/require',
];

/**
 * A suite is a list of runs. A run has:
 * - `files`, less those in `except`;
 * - `node`, a key of RELEASES in nodes.mjs, on which its tests start their programs. Without it, that is this Node;
 * - `isSlow`, to run the tests that are declared with `slowTest`, and not those that are declared with `test`;
 * - `isBeside`, to put other loaders on both sides of importspec.
 */
export const SUITES = {
  quick: [{ files: [''], except: ['slow/', ...LONG] }],
  slow: [
    {
      isSlow: true,
      files: [
        'e2e/auto/random',
        'e2e/commands/build',
        'e2e/commands/check',
        'e2e/commands/eject',
        'e2e/commands/profile',
        'e2e/commands/types',
        'e2e/commands/what-runs',
        'e2e/examples/server',
        'e2e/loader/cycles',
        'e2e/loader/methods',
        'e2e/loader/targets',
      ],
    },
    { isSlow: true, node: '24', files: ['e2e/auto/', 'e2e/commands/cycles-played', 'e2e/commands/fix', 'e2e/docs'] },
  ],
  nodes: [
    // `npm test` and the suite `beside` have run the loader's other files on Node 20.
    { node: '20', files: ['e2e/auto/', ...LONG] },
    { node: '22.17', files: EARLY_22 },
    { node: '22', files: BY_RELEASE },
    { node: '24', files: BY_RELEASE },
    { node: '26', files: BY_RELEASE },
  ],
  beside: [
    { node: '20', isBeside: true, files: ['e2e/loader/'] },
    { node: '26', isBeside: true, files: ['e2e/loader/'] },
  ],
  packages: [{ node: '26', files: ['slow/packages'] }, { files: ['slow/typed-sources'] }],
  tools: [{ node: '26', files: ['slow/tools/'] }],
  install: [{ files: ['slow/install'] }],
};
