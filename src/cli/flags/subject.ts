import { Option, type Command } from 'commander';
import type { OpenOptions } from '../../api/types.js';
import { INPUT_FORMATS, type BitOrder, type InputFormat } from '../../analysis/input/formats.js';
import { minEntropyOption, reportOption, sourceOption } from './arguments.js';
import type { GlobalFlags } from '../context.js';
import { parseSize } from '../../support/sizes.js';

export interface SubjectFlags
  extends GlobalFlags, Pick<OpenOptions, 'source' | 'condition' | 'minEntropy'> {
  bytes?: number;
  inputFormat?: InputFormat;
  bitOrder: BitOrder;
  report?: string;
}

/** The flags of a command that judges a file, stdin or a device. */
export function addSubjectFlags(command: Command): Command {
  return command
    .argument('[file]', 'a file, or - for stdin (default: what is piped in, or else a device)')
    .option(
      '-n, --bytes <size>',
      'how much to take (default: all of a file, 1MB of a device)',
      parseSize,
    )
    .addOption(
      new Option(
        '--input-format <format>',
        'bits is text of 0 and 1; packed is eight bits a byte',
      ).choices(INPUT_FORMATS),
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
