import { testShellCases } from '../../support/shell-cases.js';

testShellCases('specs', { passes: ['once'] });
testShellCases('adopting', { passes: ['once'] });
