import type { Command, Option } from 'commander';
import { MODEL_NAMES } from '../../emulator/models.js';
import { definitionOf, flagsOf, type Definition } from './definitions.js';

type Values = readonly string[] | 'files';

function valuesOf({ argChoices, flags }: Option): Values {
  if (flags.includes('<device>'))
    return ['emulator', ...MODEL_NAMES.map((model) => `emulator:${model}`)];
  return argChoices ?? (/<(file|path|socket)>/.test(flags) ? 'files' : []);
}

function operandsOf({ arguments: [first] }: Definition): Values {
  return first?.argChoices ?? (first?.name() === 'file' ? 'files' : []);
}

const quoted = (text: string): string => `'${text.replaceAll("'", "'\\''")}'`;

/** Global options are part of every command, less the `--help` that each already has. */
function withGlobals(command: Definition, root: Definition): Option[] {
  return [...command.options, ...root.options.filter(({ long }) => long !== '--help')];
}

function bash(root: Definition, commands: Definition[]): string[] {
  const offer = (values: Values): string =>
    values === 'files' ? 'files=1' : `words=${quoted(values.join(' '))}`;
  const branch = (pattern: string, options: Option[], operands: Values): string[] => [
    `    ${pattern})`,
    '      case $previous in',
    ...options
      .filter(({ required }) => required)
      .map((option) => `        ${flagsOf(option).join('|')}) ${offer(valuesOf(option))} ;;`),
    `        *) if [[ $current == -* ]]; then ${offer(options.flatMap(flagsOf))}; else ${offer(operands)}; fi ;;`,
    '      esac ;;',
  ];
  const names = commands.map(({ name }) => name);
  return [
    '_getrnd() {',
    '  local current=${COMP_WORDS[COMP_CWORD]} previous=${COMP_WORDS[COMP_CWORD-1]}',
    '  local command= word words= files=',
    '  for word in "${COMP_WORDS[@]:1:COMP_CWORD-1}"; do',
    `    case $word in ${names.join('|')}) command=$word; break ;; esac`,
    '  done',
    '  case $command in',
    ...commands.flatMap((command) =>
      branch(command.name, withGlobals(command, root), operandsOf(command)),
    ),
    ...branch('*', root.options, names),
    '  esac',
    '  # bash breaks a word such as emulator:tl200 at its colon.',
    `  [[ $current == : ]] && { current=; previous=:; }`,
    `  [[ $previous == : ]] && { files=; words=${quoted(MODEL_NAMES.join(' '))}; }`,
    '  COMPREPLY=($(compgen -W "$words" -- "$current"))',
    '  [[ -z $files ]] || compopt -o default 2>/dev/null',
    '  return 0',
    '}',
    'complete -F _getrnd getrnd',
  ];
}

function zsh(root: Definition, commands: Definition[]): string[] {
  const escape = (text: string): string => text.replace(/[[\]:\\$`]/g, '\\$&');
  const action = (values: Values): string =>
    values === 'files' ? '_files' : values.length > 0 ? `(${values.map(escape).join(' ')})` : ' ';
  const specs = (options: Option[]): string[] =>
    options.flatMap((option) => {
      const value = option.required ? `:${option.name()}:${action(valuesOf(option))}` : '';
      return flagsOf(option).map(
        (flag) => `      ${quoted(`*${flag}[${escape(option.description)}]${value}`)} \\`,
      );
    });
  // An operand with nothing to offer would stop zsh from inserting a flag.
  const operand = (values: Values): string =>
    values.length > 0 ? quoted(`*:operand:${action(values)}`) : '';
  return [
    '#compdef getrnd',
    '_getrnd() {',
    '  local context state state_descr line; local -A opt_args',
    `  local -a commands=(${commands.map(({ name, description }) => quoted(`${name}:${description}`)).join(' ')})`,
    '  _arguments -C \\',
    ...specs(root.options),
    "      '(-)1:command:{_describe command commands}' '(-)*::argument:->rest' && return",
    '  [[ $state == rest ]] && case $words[1] in',
    ...commands.flatMap((command) => [
      `    ${command.name}) _arguments \\`,
      ...specs(withGlobals(command, root)),
      `      ${operand(operandsOf(command))} ;;`,
    ]),
    '  esac',
    '}',
    'if [[ $funcstack[1] == _getrnd ]]; then _getrnd "$@"; else compdef _getrnd getrnd; fi',
  ];
}

function fish(root: Definition, commands: Definition[]): string[] {
  const text = (words: string): string => `'${words.replace(/['\\]/g, '\\$&')}'`;
  const offer = (values: Values): string =>
    values === 'files' ? '-F' : `-f -a ${text(values.join(' '))}`;
  const line = (when: string, option: Option): string => {
    const flags = flagsOf(option).map((flag) =>
      flag.replace(/^--?/, (dashes) => (dashes === '-' ? '-s ' : '-l ')),
    );
    const value = option.required ? ` -r ${offer(valuesOf(option))}` : '';
    return `complete -c getrnd${when} ${flags.join(' ')}${value} -d ${text(option.description)}`;
  };
  const anyCommand = `__fish_seen_subcommand_from ${commands.map(({ name }) => name).join(' ')}`;
  return [
    ...root.options.map((option) => line('', option)),
    ...commands.flatMap((command) => {
      const when = ` -n '__fish_seen_subcommand_from ${command.name}'`;
      return [
        `complete -c getrnd -f -n 'not ${anyCommand}' -a ${command.name} -d ${text(command.description)}`,
        `complete -c getrnd${when} ${offer(operandsOf(command))}`,
        ...command.options.map((option) => line(when, option)),
      ];
    }),
  ];
}

const SHELLS = { bash, zsh, fish };

export function completionScript(program: Command, shell: keyof typeof SHELLS): string[] {
  return SHELLS[shell](definitionOf(program), program.commands.map(definitionOf));
}
