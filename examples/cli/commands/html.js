import MarkdownIt from 'markdown-it';

export function html(markdown) {
  return new MarkdownIt().render(markdown).trimEnd();
}
