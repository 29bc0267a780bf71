// Runs a program inside a tool's own process, and writes what it prints, or the error that stops it, to a file.
const { writeFileSync } = require('node:fs');
const { format } = require('node:util');

module.exports = async function capture(console, file, run) {
  const { log } = console;
  const lines = [];
  console.log = (...values) => lines.push(format(...values));
  try {
    await run();
    // For the promises that the program has left running.
    await new Promise((resolve) => setTimeout(resolve, 100));
    writeFileSync(file, JSON.stringify({ stdout: lines.join('\n') }));
  } catch (error) {
    writeFileSync(file, JSON.stringify({ error: String(error?.stack ?? error) }));
  } finally {
    console.log = log;
  }
};
