import { GetrndError } from '../errors.js';

/** A parser for commander. The library checks the range. */
export function decimal(flag: string): (text: string) => number {
  return (text) => {
    if (/^(\d+(\.\d+)?|\.\d+)$/.test(text)) return Number(text);
    throw new GetrndError('usage', `${flag} takes a number, not "${text}"`);
  };
}

export function repeatable(value: string, earlier: string[] | undefined): string[] {
  return [...(earlier ?? []), value];
}

/** The text that follows a command's help. */
export function examples(...lines: string[]): string {
  return `\nExamples:\n${lines.map((line) => `  ${line}`).join('\n')}`;
}
