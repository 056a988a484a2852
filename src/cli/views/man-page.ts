import type { Command, Option } from 'commander';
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

/** Takes a command's examples from its help text, the only place where commander shows them. */
function examples(command: Command): string[] {
  const help: string[] = [];
  command.configureOutput({ writeOut: (text) => help.push(text) }).outputHelp();
  const [, text = ''] = help.join('').split('\nExamples:\n');
  const lines = text.split('\n').flatMap((line) => line.trim() || []);
  return ['.PP', '.RS', '.nf', ...lines.map(roff), '.fi', '.RE'];
}

export function manPage(program: Command): string[] {
  const help = program.createHelp();
  const options = (list: Option[]): string[] =>
    list.flatMap((option) => entry(option.flags, help.optionDescription(option)));
  return [
    `.TH GETRND 1 "" "getrnd ${program.version()}" "User Commands"`,
    '.nh',
    '.ad l',
    '.SH NAME',
    `getrnd \\- ${roff(program.description())}`,
    '.SH SYNOPSIS',
    '\\fBgetrnd\\fR \\fIcommand\\fR [\\fIoptions\\fR]',
    '.SH OPTIONS',
    ...options(help.visibleOptions(program)),
    '.SH COMMANDS',
    ...program.commands.flatMap((command) => [
      `.SS ${roff([command.name(), ...command.registeredArguments.map((argument) => `<${argument.name()}>`)].join(' '))}`,
      roff(command.description()),
      ...command.registeredArguments.flatMap((argument) =>
        entry(`<${argument.name()}>`, help.argumentDescription(argument)),
      ),
      ...options(help.visibleOptions(command).filter(({ long }) => long !== '--help')),
      ...examples(command),
    ]),
    '.SH EXIT STATUS',
    ...Object.entries(EXIT_MEANINGS).flatMap(([code, meaning]) => entry(code, meaning)),
    '.SH ENVIRONMENT',
    ...entry('GETRND_DEVICE', 'The device to use when -d is not given.'),
    ...entry('NO_COLOR', 'Turns colour off.'),
    '.SH EXAMPLES',
    ...examples(program),
  ];
}
