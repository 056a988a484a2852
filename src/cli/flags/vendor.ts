import { GetrndError } from '../../support/errors.js';

// TectroLabs' swrng, as a translation into our own commands.

const MODES: Record<string, string> = {
  '-ld': 'list',
  '--list-devices': 'list',
  '-dd': 'download',
  '--download-data': 'download',
  '-fep': 'feed',
  '--feed-entropy-pool': 'feed',
};

const METHODS = ['sha256', 'sha512', 'xorshift64'];

interface VendorFlag {
  names: [short: string, long: string];
  commands: string[];
  /** The flag takes the next argument as its value if this function declares a parameter. */
  translate: (value: string) => string[];
}

const FLAGS: VendorFlag[] = [
  {
    names: ['-fn', '--file-name'],
    commands: ['download'],
    translate: (file) => [`--output=${fileOf(file)}`],
  },
  {
    names: ['-nb', '--number-bytes'],
    commands: ['download'],
    translate: (count) => [`--bytes=${count}`],
  },
  {
    names: ['-dn', '--device-number'],
    commands: ['download', 'feed'],
    translate: (number) => [`--device=${digits('-dn', number, /^\d{1,3}$/, 'a number from 0')}`],
  },
  {
    names: ['-cs', '--cluster-size'],
    commands: ['download', 'feed'],
    translate: (size) => [`--up-to=${digits('-cs', size, /^[1-9]\d{0,2}$/, 'a number from 1')}`],
  },
  {
    names: ['-ppn', '--power-profile-number'],
    commands: ['download', 'feed'],
    translate: (profile) => [`--profile=${digits('-ppn', profile, /^\d$/, '0 to 9')}`],
  },
  {
    names: ['-ppm', '--post-processing-method'],
    commands: ['download'],
    translate(method) {
      if (METHODS.includes(method.toLowerCase())) return [`--condition=${method.toLowerCase()}`];
      throw new GetrndError('usage', `-ppm takes SHA256, SHA512 or xorshift64, not "${method}"`);
    },
  },
  {
    names: ['-dpp', '--disable-post-processing'],
    commands: ['download'],
    translate: () => ['--condition=none'],
  },
  {
    names: ['-dst', '--disable-statistical-tests'],
    commands: ['download'],
    translate: () => ['--no-health-tests'],
  },
];

/** Returns our command for one of swrng's modes. */
export function commandOfMode(mode: string): string | undefined {
  return Object.hasOwn(MODES, mode) ? MODES[mode] : undefined;
}

/** Translates swrng's flags. Other arguments pass through, so that `-d` and `--verbose` work here too. */
export function translateVendorFlags(args: string[]): string[] {
  const [mode = '', ...rest] = args;
  const command = commandOfMode(mode);
  if (command === undefined) return args;
  const ours = command === 'list' ? [] : ['--profile=9'];
  const last: string[] = [];
  while (rest.length > 0) {
    const argument = rest.shift()!;
    const flag = FLAGS.find(({ names }) => names.includes(argument));
    if (flag === undefined ? /^-[a-z]{2,}$/.test(argument) : !flag.commands.includes(command)) {
      throw new GetrndError('usage', `${mode} has no option ${argument}`);
    }
    const value = flag?.translate.length ? rest.shift() : '';
    if (value === undefined) throw new GetrndError('usage', `${argument} needs a value`);
    const translated = flag?.translate(value) ?? [argument];
    // In swrng, -dpp wins over a method wherever it stands; here the later flag wins.
    (flag?.names[0] === '-dpp' ? last : ours).push(...translated);
  }
  return [command, '--as-swrng', ...ours, ...last];
}

function fileOf(name: string): string {
  return name === 'STDOUT' ? '-' : name === '-' ? './-' : name;
}

function digits(flag: string, text: string, pattern: RegExp, expected: string): string {
  if (pattern.test(text)) return text;
  throw new GetrndError('usage', `${flag} takes ${expected}, not "${text}"`);
}
