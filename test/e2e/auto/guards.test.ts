// Ways in which other caches of compiled code and of plans have gone wrong.
import { testShellCases } from '../../support/shell-cases.js';

testShellCases('guards', { passes: ['once'] });
