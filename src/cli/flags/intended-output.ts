import { commandOfMode } from './vendor.js';

/** Where a command line that cannot be parsed meant to put binary; undefined if it meant no such thing. */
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
