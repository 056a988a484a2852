import { Option } from 'commander';
import { SEED_FORMATS } from '../../entropy/seed-formats.js';
import type { DefineCommand, GetrndCommand } from '../command.js';
import { addClientFlags, addMixFlags, addReplaceFlags, integer } from '../flags/arguments.js';
import { addPoolFlags } from '../flags/pool.js';

const CHARACTER_FLAGS = ['length', 'alphabet', 'symbols', 'eachClass'];

/** Defines `seed` and `password`. */
export const defineSecrets: DefineCommand = (program) => {
  const seed = program
    .command('seed')
    .description('make a secret key: in hex, base64, binary or wallet words')
    .optionsGroup('The key:')
    .integerOption('--bits <n>', 'its length: a multiple of 8, at most 65536', 256)
    .choiceOption('--format <format>', 'bip39 is the words of a wallet', SEED_FORMATS, 'hex');
  addSecretFlags(seed)
    .examples(
      'getrnd seed',
      'getrnd seed --bits 4096 --format bin -o disk.key',
      'getrnd seed --format bip39 --all',
    )
    .runs(async () => (await import('../run/secrets.js')).runSeed);

  const password = program
    .command('password')
    .description('make a password, or a passphrase of words')
    .optionsGroup('The password:')
    .integerOption('--bits <n>', 'its least strength (default: 128)')
    .integerOption('--count <n>', 'how many to make, one a line', 1)
    .addOption(
      new Option('--length <n>', 'how many characters')
        .argParser(integer('--length'))
        .conflicts('bits'),
    )
    .option('--alphabet <characters>', 'characters, and ranges such as a-z (default: A-Za-z0-9)')
    .option('--symbols', 'add punctuation to the alphabet')
    .option(
      '--each-class',
      "at least one each of the alphabet's lower case, upper case, digits and symbols",
    )
    .addOption(
      new Option('--words [n]', "words of the EFF's long list (default: as many as hold --bits)")
        .argParser(integer('--words'))
        .conflicts(CHARACTER_FLAGS),
    )
    .addOption(
      new Option('--wordlist <file>', 'your own words, one a line').conflicts(CHARACTER_FLAGS),
    )
    .option('--separator <text>', 'what goes between the words (default: a space)');
  addSecretFlags(password)
    .examples(
      'getrnd password',
      'getrnd password --length 16 --symbols --each-class',
      'getrnd password --alphabet a-z0-9',
      'getrnd password --words 6',
    )
    .runs(async () => (await import('../run/secrets.js')).runPassword);
};

function addSecretFlags(command: GetrndCommand): GetrndCommand {
  command
    .optionsGroup('Output:')
    .option('-o, --output <file>', 'write it to a new file that only you can read');
  addReplaceFlags(command).optionsGroup('Entropy:');
  return addClientFlags(addPoolFlags(addMixFlags(command)));
}
