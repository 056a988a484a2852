import type { Command, Option } from 'commander';
import { MODEL_NAMES } from '../../emulator/models.js';

type Values = readonly string[] | 'files';

function optionsOf(command: Command): Option[] {
  return command.createHelp().visibleOptions(command);
}

function flagsOf({ short, long }: Option): string[] {
  return [short, long].filter((flag) => flag !== undefined);
}

function valuesOf({ argChoices, flags }: Option): Values {
  if (flags.includes('<device>'))
    return ['emulator', ...MODEL_NAMES.map((model) => `emulator:${model}`)];
  return argChoices ?? (/<(file|path|socket)>/.test(flags) ? 'files' : []);
}

function operandsOf({ registeredArguments: [first] }: Command): Values {
  return first?.argChoices ?? (first?.name() === 'file' ? 'files' : []);
}

const quoted = (text: string): string => `'${text.replaceAll("'", "'\\''")}'`;

/** Returns a command's options and the global ones, without a second `--help`. */
function withGlobals(command: Command, root: Command): Option[] {
  return [...optionsOf(command), ...optionsOf(root).filter(({ long }) => long !== '--help')];
}

function bash(root: Command): string[] {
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
  const names = root.commands.map((command) => command.name());
  return [
    '_getrnd() {',
    '  local current=${COMP_WORDS[COMP_CWORD]} previous=${COMP_WORDS[COMP_CWORD-1]}',
    '  local command= word words= files=',
    '  for word in "${COMP_WORDS[@]:1:COMP_CWORD-1}"; do',
    `    case $word in ${names.join('|')}) command=$word; break ;; esac`,
    '  done',
    '  case $command in',
    ...root.commands.flatMap((command) =>
      branch(command.name(), withGlobals(command, root), operandsOf(command)),
    ),
    ...branch('*', optionsOf(root), names),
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

function zsh(root: Command): string[] {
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
    `  local -a commands=(${root.commands.map((command) => quoted(`${command.name()}:${command.description()}`)).join(' ')})`,
    '  _arguments -C \\',
    ...specs(optionsOf(root)),
    "      '(-)1:command:{_describe command commands}' '(-)*::argument:->rest' && return",
    '  [[ $state == rest ]] && case $words[1] in',
    ...root.commands.flatMap((command) => [
      `    ${command.name()}) _arguments \\`,
      ...specs(withGlobals(command, root)),
      `      ${operand(operandsOf(command))} ;;`,
    ]),
    '  esac',
    '}',
    'if [[ $funcstack[1] == _getrnd ]]; then _getrnd "$@"; else compdef _getrnd getrnd; fi',
  ];
}

function fish(root: Command): string[] {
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
  const anyCommand = `__fish_seen_subcommand_from ${root.commands.map((command) => command.name()).join(' ')}`;
  return [
    ...optionsOf(root).map((option) => line('', option)),
    ...root.commands.flatMap((command) => {
      const when = ` -n '__fish_seen_subcommand_from ${command.name()}'`;
      return [
        `complete -c getrnd -f -n 'not ${anyCommand}' -a ${command.name()} -d ${text(command.description())}`,
        `complete -c getrnd${when} ${offer(operandsOf(command))}`,
        ...optionsOf(command).map((option) => line(when, option)),
      ];
    }),
  ];
}

export const COMPLETION_SCRIPTS = { bash, zsh, fish };
