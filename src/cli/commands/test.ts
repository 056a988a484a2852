import { requireRoomToLoad } from '../../support/memory.js';
import type { DefineCommand } from '../command.js';
import { addClientFlags, conditionOption } from '../flags/arguments.js';
import { addSubjectFlags } from '../flags/subject.js';

/** Defines `test` and `assess`. */
export const defineTest: DefineCommand = (program) => {
  addClientFlags(addSubjectFlags(program.command('test')).addOption(conditionOption('auto')))
    .description('test whether a file or a device looks random, and say what is wrong')
    .optionsGroup('The suite:')
    .choiceOption(
      '--suite <suite>',
      "basic is ENT and FIPS 140-2; sts is NIST's longer SP 800-22",
      ['basic', 'sts'],
      'basic',
    )
    .option(
      '--watch',
      'give a verdict at each doubling of the size, until one fails; a device is read until then',
    )
    .integerOption(
      '--streams <count>',
      'for sts: how many pieces to test (default: all that the input holds; 100 from a device, 10 from a TL)',
    )
    .integerOption(
      '--stream-bits <count>',
      'for sts: the length of each piece, 100 to 10000000 (default: 1000000)',
    )
    .option('--nist-table', "for sts: print all 188 rows, as NIST's final report does")
    .examples(
      'getrnd test file.bin',
      'getrnd test -d 0 -n 10MB --report test.html',
      'getrnd test --column 2 --word-bits 16 adc.csv',
      'getrnd test --suite sts file.bin',
      'getrnd test --watch -d 0',
      'getrnd test monday.bin tuesday.bin',
    )
    .hook('preAction', requireRoomToLoad)
    .runs(async () => (await import('../run/judging/test.js')).runTest);

  addSubjectFlags(program.command('assess'))
    .description('estimate how much entropy each sample holds, by NIST SP 800-90B')
    .integerOption('--bits-per-sample <n>', '1 to 8 (default: the width of the largest sample)')
    .optionsGroup('Across power-ups:')
    .option(
      '--restart',
      'check the claim in --min-entropy on the first samples after each power-up; takes --skip too',
    )
    .integerOption(
      '--restarts <count>',
      'how many restarts a single file holds, in turn (default: 1000); several files hold one each',
    )
    .examples(
      'getrnd assess samples.bin',
      'getrnd assess --restart --min-entropy 4 boot-*.bin',
      'getrnd assess -d 0 --source noise1 --report noise1.html',
      'getrnd assess --input-format packed --bit-order lsb bits.bin',
    )
    .hook('preAction', requireRoomToLoad)
    .runs(async () => (await import('../run/judging/assess.js')).runAssess);
};
