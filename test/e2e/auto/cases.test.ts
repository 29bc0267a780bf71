// Inputs on which auto once differed from Node. Some are a slowTest.
import { testShellCases } from '../../support/shell-cases.js';

testShellCases('auto');
