import { Option, type Command } from 'commander';
import { STREAM_FORMATS } from '../../devices/streams/format.js';
import { CONDITIONER_NAMES } from '../../entropy/conditioners/names.js';
import { SOURCE_NAMES } from '../../entropy/sources.js';
import { usageError } from '../../support/errors.js';
import { parseSize } from '../../support/sizes.js';

/** Returns commander's parser for a decimal number. The library checks the range. */
export function decimal(flag: string): (text: string) => number {
  return (text) => {
    if (/^(\d+(\.\d+)?|\.\d+)$/.test(text)) return Number(text);
    throw usageError(`${flag} takes a number, not "${text}"`);
  };
}

export function repeatable(value: string, earlier: string[] | undefined): string[] {
  return [...(earlier ?? []), value];
}

/** Returns commander's parser for an integer such as `-5`, `1e6`, `1_000` or `1,000`. */
export function integer(flag: string): (text: string) => number {
  return (text) => {
    const plain = /^[+-]?(\d+(_\d+)*(e\d{1,2})?|[1-9]\d{0,2}(,\d{3})+)$/i.test(text);
    const value = plain ? Number(text.replace(/[_,]/g, '')) + 0 : NaN;
    if (Number.isSafeInteger(value)) return value;
    throw usageError(`${flag} takes a whole number within ±(2^53 − 1), not "${text}"`);
  };
}

export function minEntropyOption(): Option {
  const help = 'how many bits of entropy to assume in a byte of the device, 0.1 to 8';
  return new Option('--min-entropy <bits>', help).argParser(decimal('--min-entropy'));
}

export function skipOption(): Option {
  const help = 'with -d stream:PATH: how many samples to throw away while it warms up';
  return new Option('--skip <size>', help).argParser(parseSize);
}

/** Adds the flags that say what a device's samples are: its claim, and a stream's format. */
export function addSampleFlags<C extends Command>(command: C): C {
  return command
    .addOption(minEntropyOption())
    .addOption(
      new Option(
        '--input-format <format>',
        'with -d stream:PATH: how it prints its samples',
      ).choices(STREAM_FORMATS),
    )
    .option(
      '--word-bits <bits>',
      'with -d stream:PATH: the width of its numbers, whose low 8 bits are used',
      integer('--word-bits'),
    )
    .addOption(skipOption());
}

/** Returns the hidden flag that marks a command line translated from the vendor's swrng. */
export function asSwrngOption(): Option {
  return new Option('--as-swrng').hideHelp();
}

export function sourceOption(): Option {
  return new Option('--source <source>', "which of the device's outputs to read")
    .choices(SOURCE_NAMES)
    .default('combined');
}

export function conditionOption(byDefault: string): Option {
  const help = `how to hash the bytes; auto gives the device's own, as the vendor's tools do (default: ${byDefault})`;
  return new Option('--condition <name>', help).choices(['auto', ...CONDITIONER_NAMES]);
}

export function addMixFlags<C extends Command>(command: C, byDefault = 'the default'): C {
  return command
    .option('--mix-system', `mix in the system's generator, as a safeguard (${byDefault})`)
    .option('--no-mix-system', 'use the device alone');
}

/** Adds the flags that say what becomes of an output file that exists. With neither, getrnd asks. */
export function addReplaceFlags<C extends Command>(command: C): C {
  return command
    .addOption(
      new Option('--force', 'replace a file that exists, without asking').conflicts('clobber'),
    )
    .option('--no-clobber', 'never replace a file, and do not ask');
}

export function addReportFlags<C extends Command>(command: C): C {
  return addReplaceFlags(command.option('--report <file>', 'also write an HTML page with charts'));
}

export function intervalOption(
  flag = '--interval',
  help = 'the time between two feeds of the kernel',
): Option {
  const parse = (text: string): number => {
    const seconds = decimal(flag)(text);
    if (seconds >= 0.1 && seconds <= 86_400) return seconds;
    throw usageError(`${flag} takes 0.1 to 86400 seconds, not ${text}`);
  };
  return new Option(`${flag} <seconds>`, help).argParser(parse).default(60);
}

/** Adds the flags of a command that takes a server's URL as its device. */
export function addClientFlags<C extends Command>(command: C): C {
  return command
    .optionsGroup('A server as the device:')
    .option('--token-file <file>', "with -d URL: the server's bearer token")
    .option('--ca <file>', "with -d URL: the CA of the server's certificate")
    .option('--tls-cert <file>', 'with -d URL: our client certificate')
    .option('--tls-key <file>', 'with -d URL: its key');
}
