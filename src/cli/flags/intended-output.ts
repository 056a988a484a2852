import { commandOfMode } from './vendor.js';

/** Guesses where an unparsable command line meant to write binary output, if it meant to at all. */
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
