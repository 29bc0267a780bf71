// Checks the hosted workflow with conda-forge's actionlint.
import { spawnSync } from 'node:child_process';
import { condaProgram } from './nodes.mjs';

const actionlint = condaProgram('actionlint', 'actionlint', 'actionlint');
process.exitCode = spawnSync(actionlint, ['.github/workflows/ci.yml'], { stdio: 'inherit' }).status ?? 1;
