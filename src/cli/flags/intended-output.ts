import { commandOfMode } from './vendor.js';

/** Guesses the binary output of a `download` whose flags did not parse, so that the error is kept out of it. */
export function intendedBinaryOutput(args: string[]): string | undefined {
  const takesValue = (flag = ''): boolean => ['-d', '--device', '--baud'].includes(flag);
  const command = args.find((word, at) => !word.startsWith('-') && !takesValue(args[at - 1]));
  if (command !== 'download' && commandOfMode(args[0] ?? '') !== 'download') return undefined;
  const words = args.flatMap(
    (word) => /^(--[\w-]+(?==)|-o(?!$))=?(.*)$/s.exec(word)?.slice(1) ?? word,
  );
  const valueOf = (...flags: string[]): string | undefined =>
    words.findLast((_, at) => flags.includes(words[at - 1]!));
  if ((valueOf('--format') ?? 'bin') !== 'bin') return undefined;
  return (
    valueOf('-o', '--output') ?? valueOf('-fn', '--file-name')?.replace(/^STDOUT$/, '-') ?? '-'
  );
}
