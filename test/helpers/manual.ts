import { readFileSync } from 'node:fs';

/** The blocks of one language under a heading of the manual, or on a whole page. */
export function blocksOf(page: string, language: string, heading?: string) {
  const text = readFileSync(`docs/${page}.md`, 'utf8');
  const section = heading ? text.split(`# ${heading}\n`)[1].split(/\n##+ /)[0] : text;
  return [...section.matchAll(/```(\w+)\n([^]*?)```/g)]
    .filter((block) => block[1] === language)
    .map((block) => block[2]);
}
