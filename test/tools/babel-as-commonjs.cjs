// Lets Jest's CommonJS mode run the programs that are written for Node: `import.meta.url`, and await in an entry.
module.exports = ({ template, types }) => ({
  visitor: {
    MetaProperty(path) {
      if (path.node.meta.name !== 'import') return;
      path.replaceWith(template.expression.ast`({ url: require('node:url').pathToFileURL(__filename).href })`);
    },
    Program(path, { opts, filename }) {
      if (!opts.entries.includes(filename)) return;
      const isLink = (node) => /^(?:Import|Export)/.test(node.type);
      const code = types.blockStatement(path.node.body.filter((node) => !isLink(node)));
      const run = template.statement.ast`module.finished = exports.finished = (async () => ${code})();`;
      path.node.body = [...path.node.body.filter(isLink), run];
    },
  },
});
