import type { Command, Option } from 'commander';
import { definitionOf, type Definition } from './definitions.js';
import { EXIT_MEANINGS } from '../exit-codes.js';

function roff(text: string): string {
  return text
    .replaceAll('\\', '\\e')
    .replaceAll('-', '\\-')
    .replace(/^[.']/, '\\&$&')
    .replace(
      /[^ -~]/g,
      (character) => `\\[u${character.charCodeAt(0).toString(16).toUpperCase().padStart(4, '0')}]`,
    );
}

const entry = (term: string, text: string): string[] => [
  '.TP',
  `\\fB${roff(term)}\\fR`,
  roff(text),
];

/** The manual page, in roff. */
export function manPage(program: Command): string[] {
  const help = program.createHelp();
  const options = (list: Option[]): string[] =>
    list.flatMap((option) => entry(option.flags, help.optionDescription(option)));
  const examples = ({ examples }: Definition): string[] => [
    '.PP',
    '.RS',
    '.nf',
    ...examples.map(roff),
    '.fi',
    '.RE',
  ];
  const root = definitionOf(program);
  return [
    `.TH GETRND 1 "" "getrnd ${program.version()}" "User Commands"`,
    '.nh',
    '.ad l',
    '.SH NAME',
    `getrnd \\- ${roff(root.description)}`,
    '.SH SYNOPSIS',
    '\\fBgetrnd\\fR \\fIcommand\\fR [\\fIoptions\\fR]',
    '.SH OPTIONS',
    ...options(root.options),
    '.SH COMMANDS',
    ...program.commands
      .map(definitionOf)
      .flatMap((command) => [
        `.SS ${roff([command.name, ...command.arguments.map((argument) => `<${argument.name()}>`)].join(' '))}`,
        roff(command.description),
        ...command.arguments.flatMap((argument) =>
          entry(`<${argument.name()}>`, help.argumentDescription(argument)),
        ),
        ...options(command.options.filter(({ long }) => long !== '--help')),
        ...examples(command),
      ]),
    '.SH EXIT STATUS',
    ...Object.entries(EXIT_MEANINGS).flatMap(([code, meaning]) => entry(code, meaning)),
    '.SH ENVIRONMENT',
    ...entry('GETRND_DEVICE', 'The device to use when -d is not given.'),
    ...entry('NO_COLOR', 'Turns colour off.'),
    '.SH EXAMPLES',
    ...examples(root),
  ];
}
