import { testShellCases } from '../../support/shell-cases.js';
import { inTools } from '../../support/tools.js';

testShellCases('spec-tools', { tools: inTools(''), passes: ['once'] });
testShellCases('tracers', { tools: inTools(''), passes: ['once'] });
testShellCases('adopting-tools', { tools: inTools(''), passes: ['once'] });
