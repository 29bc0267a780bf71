// Inputs on which auto once differed from Node. Each case's `why` tells how.
import { testShellCases } from '../../support/shell-cases.js';

testShellCases('auto');
// These start their programs several times themselves.
testShellCases('sameness', { passes: ['once'] });
