// Each subcommand, with all that it imports, is loaded when it is first called. A misspelt name still fails at once.
import { html } from './commands/html.js?use&lazy';
import { json } from './commands/json.js?use&lazy';
import { version } from './package.json?use';

const commands = { html, json, version: () => version };
const [name, text = ''] = process.argv.slice(2);

if (Object.hasOwn(commands, name)) console.log(commands[name](text));
else {
  console.error('Usage: npm start -- html <markdown> | json <yaml> | version');
  process.exitCode = 2;
}
