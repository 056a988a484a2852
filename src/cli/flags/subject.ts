import { Option, type Command } from 'commander';
import type { OpenOptions } from '../../api/types.js';
import { INPUT_FORMATS, type BitOrder, type InputFormat } from '../../analysis/input/formats.js';
import { integer, minEntropyOption, reportOption, sourceOption } from './arguments.js';
import type { GlobalFlags } from '../context.js';
import { parseSize } from '../../support/sizes.js';

export interface SubjectFlags
  extends GlobalFlags, Pick<OpenOptions, 'source' | 'condition' | 'minEntropy'> {
  bytes?: number;
  inputFormat?: InputFormat;
  column?: string;
  wordBits?: number;
  bitOrder: BitOrder;
  report?: string;
}

/** Adds the flags of a command that judges a file, stdin or a device. */
export function addSubjectFlags(command: Command): Command {
  return command
    .argument('[file]', 'a file, or - for stdin (default: what is piped in, or else a device)')
    .option(
      '-n, --bytes <size>',
      'how much to take (default: all of a file, up to 1MB of a device)',
      parseSize,
    )
    .addOption(
      new Option(
        '--input-format <format>',
        'bin is the bytes as they are; packed is eight 1-bit samples a byte (default: recognised)',
      ).choices(INPUT_FORMATS),
    )
    .option('--column <column>', 'the column with the samples: its number from 1, or its header')
    .option(
      '--word-bits <bits>',
      'the width of each number, or of each little-endian word',
      integer('--word-bits'),
    )
    .addOption(
      new Option('--bit-order <order>', "which of a byte's bits comes first")
        .choices(['msb', 'lsb'])
        .default('msb'),
    )
    .addOption(reportOption())
    .addOption(sourceOption())
    .addOption(minEntropyOption());
}
