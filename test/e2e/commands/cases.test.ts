import { testShellCases } from '../../support/shell-cases.js';

testShellCases('spec-commands', { passes: ['once'] });
