import { Option, type Command } from 'commander';
import { addClientFlags, conditionOption, examples, integer } from '../flags/arguments.js';
import type { DefineCommand } from '../context.js';
import { addSubjectFlags } from '../flags/subject.js';

export const defineTest: DefineCommand = (program, context) => {
  addClientFlags(addSubjectFlags(program.command('test')).addOption(conditionOption()))
    .description("judge bytes by ENT and FIPS 140-2, or by NIST's SP 800-22 suite")
    .optionsGroup('The suite:')
    .addOption(
      new Option('--suite <suite>', 'basic is ENT and FIPS 140-2; sts is SP 800-22')
        .choices(['basic', 'sts'])
        .default('basic'),
    )
    .option(
      '--streams <count>',
      'for sts (default: all that the input holds; 100 from a device, 10 from a TL)',
      integer('--streams'),
    )
    .option(
      '--stream-bits <count>',
      'for sts: 100 to 10000000 (default: 1000000)',
      integer('--stream-bits'),
    )
    .option('--nist-table', "for sts: print all 188 rows, as NIST's final report does")
    .addHelpText(
      'after',
      examples(
        'getrnd test file.bin',
        'getrnd test -d 0 -n 10MB --condition none --report test.html',
        'getrnd test --column 2 --word-bits 16 adc.csv',
        'getrnd test --suite sts file.bin',
      ),
    )
    .action(async (file: string | undefined, _: unknown, command: Command) =>
      (await import('./judging/run-test.js')).runTest(file, command.optsWithGlobals(), context),
    );
};
