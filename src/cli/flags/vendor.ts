import { usageError } from '../../support/errors.js';

// Translates a command line of TectroLabs' swrng into one of our own.

const MODES: Record<string, string> = {
  '-ld': 'list',
  '--list-devices': 'list',
  '-dd': 'download',
  '--download-data': 'download',
  '-fep': 'feed',
  '--feed-entropy-pool': 'feed',
};

/** swrng's defaults, as our flags. They come first, so the user's flags override them. */
const DEFAULTS: Record<string, string[]> = {
  list: [],
  feed: ['--profile=9'],
  download: ['--profile=9', '--condition=auto', '--force'],
};

const METHODS = ['sha256', 'sha512', 'xorshift64'];

/** The short names of swrng's flags, by their long ones. */
const SHORT_NAMES = new Map([
  ['--file-name', '-fn'],
  ['--number-bytes', '-nb'],
  ['--device-number', '-dn'],
  ['--cluster-size', '-cs'],
  ['--power-profile-number', '-ppn'],
  ['--post-processing-method', '-ppm'],
  ['--disable-post-processing', '-dpp'],
  ['--disable-statistical-tests', '-dst'],
]);

/** Returns our flag for one of swrng's. If the function has a parameter, swrng's flag takes a value. */
type Translate = (value: string) => string;

const DEVICE_FLAGS: Record<string, Translate> = {
  '-dn': (number) => `--device=${digits('-dn', number, /^\d{1,3}$/, 'a number from 0')}`,
  '-cs': (size) => `--up-to=${digits('-cs', size, /^[1-9]\d{0,2}$/, 'a number from 1')}`,
  '-ppn': (profile) => `--profile=${digits('-ppn', profile, /^\d$/, '0 to 9')}`,
};

const FLAGS_BY_COMMAND: Record<string, Record<string, Translate>> = {
  list: {},
  feed: DEVICE_FLAGS,
  download: {
    ...DEVICE_FLAGS,
    '-fn': (file) => `--output=${fileOf(file)}`,
    '-nb': (count) => `--bytes=${count}`,
    '-ppm'(method) {
      if (METHODS.includes(method.toLowerCase())) return `--condition=${method.toLowerCase()}`;
      throw usageError(`-ppm takes SHA256, SHA512 or xorshift64, not "${method}"`);
    },
    '-dpp': () => '--condition=none',
    '-dst': () => '--no-health-tests',
  },
};

/** Returns our command for one of swrng's modes. */
export function commandOfMode(mode: string): string | undefined {
  return Object.hasOwn(MODES, mode) ? MODES[mode] : undefined;
}

/** Translates swrng's flags. Other arguments pass through, so that `-d` and `--verbose` work here too. */
export function translateVendorFlags(args: string[]): string[] {
  const [mode = '', ...rest] = args;
  const command = commandOfMode(mode);
  if (command === undefined) return args;
  const ours = [...DEFAULTS[command]!];
  const last: string[] = [];
  while (rest.length > 0) {
    const argument = rest.shift()!;
    const name = SHORT_NAMES.get(argument) ?? argument;
    if (!/^-[a-z]{2,}$/.test(name)) {
      ours.push(argument);
      continue;
    }
    const translate = FLAGS_BY_COMMAND[command]![name];
    if (!translate) throw usageError(`${mode} has no option ${argument}`);
    const value = translate.length > 0 ? rest.shift() : '';
    if (value === undefined) throw usageError(`${argument} needs a value`);
    // In swrng, -dpp overrides -ppm in either order. Our later flag wins, so -dpp goes last.
    (name === '-dpp' ? last : ours).push(translate(value));
  }
  const unforced = ours.includes('--no-clobber') ? ours.filter((flag) => flag !== '--force') : ours;
  return [command, '--as-swrng', ...unforced, ...last];
}

function fileOf(name: string): string {
  return name === 'STDOUT' ? '-' : name === '-' ? './-' : name;
}

function digits(flag: string, text: string, pattern: RegExp, expected: string): string {
  if (pattern.test(text)) return text;
  throw usageError(`${flag} takes ${expected}, not "${text}"`);
}
