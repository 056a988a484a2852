import type { Pool } from '../../core/index.js';
import { charactersOf } from '../../entropy/alphabet.js';
import { mayRunTogether, planPasswords } from '../../entropy/password.js';
import { checkSeedBits, seedAsText, type SeedFormat } from '../../entropy/seed-formats.js';
import type { FormatName } from '../../output/formats.js';
import { leadsToOutput, planOutput } from '../../output/target.js';
import { writeWhole } from '../../output/write-whole.js';
import { GetrndError, usageError } from '../../support/errors.js';
import { wipe } from '../../support/wipe.js';
import type { Context } from '../context.js';
import type { PoolFlags } from '../flags/pool.js';
import { refuseSharedStdin } from '../inputs/read-whole.js';
import { readWordList } from '../inputs/word-list.js';
import { replacementOf, type ReplaceFlags } from '../terminal/consent.js';
import { toJson } from '../terminal/json.js';
import { printJson } from '../terminal/print.js';
import { orFromService, poolSettings, showingStartUp, withPool } from './devices.js';

interface SecretFlags extends PoolFlags, ReplaceFlags {
  output?: string;
}

interface SeedFlags extends SecretFlags {
  bits: number;
  format: SeedFormat;
}

interface PasswordFlags extends SecretFlags {
  bits?: number;
  count: number;
  length?: number;
  alphabet?: string;
  symbols?: boolean;
  eachClass?: boolean;
  words?: number | true;
  wordlist?: string;
  separator?: string;
}

/** Makes a secret, and returns both the bytes to write and its fields for --json. */
type MakeSecret = (pool: Pool) => Promise<{ bytes: Buffer; json?: object }>;

const WEAK_BITS = 64;

export async function runSeed(flags: SeedFlags, context: Context): Promise<void> {
  const { bits, format } = flags;
  checkSeedBits(bits, format);
  const asText = format === 'bin' ? undefined : await seedAsText(format);
  await writeSecret(flags, context, asText ? 'hex' : 'bin', { bits }, async (pool) => {
    const { bytes } = await pool.keys.make(bits / 8, { signal: context.signal });
    if (asText === undefined) return { bytes };
    const seed = asText(bytes);
    wipe(bytes);
    return { bytes: Buffer.from(`${seed}\n`), json: { seed } };
  });
  if (bits >= WEAK_BITS) return;
  const size = bits === 8 ? '1 byte' : `${bits / 8} bytes`;
  const message = `${bits} bits are only ${size}, so a fast computer can try every key; for ${bits} bytes, give --bits ${8 * bits}`;
  context.reporter.notify({ kind: 'warning', message });
}

export async function runPassword(flags: PasswordFlags, context: Context): Promise<void> {
  const { count, words, wordlist, eachClass } = flags;
  const isPhrase = words !== undefined || wordlist !== undefined;
  const { bits = 128, separator = isPhrase ? ' ' : '' } = flags;
  if (typeof words === 'number' && flags.bits !== undefined)
    throw usageError('give either --bits or a number of --words, not both');
  if (!isPhrase && flags.separator !== undefined) throw usageError('--separator is for --words');
  if (/\p{C}/u.test(separator)) throw usageError('--separator cannot hold a control character');
  refuseSharedStdin(wordlist, flags);
  const choices = isPhrase
    ? await readWordList(wordlist, context)
    : charactersOf(flags.alphabet, flags.symbols);
  const wanted = typeof words === 'number' ? words : flags.length;
  const plan = planPasswords({ choices, separator, count, bits, length: wanted, eachClass });
  const { length } = plan;
  const heldBits = Math.floor(10 * plan.bits) / 10;

  await writeSecret(flags, context, 'hex', { bits: heldBits }, async (pool) => {
    const passwords = await pool.draws.passwords(plan, context.signal);
    return { bytes: Buffer.from(`${passwords.join('\n')}\n`), json: { passwords } };
  });

  const { reporter } = context;
  const warn = (message: string): void => reporter.notify({ kind: 'warning', message });
  const parts = `${length} of ${choices.length.toLocaleString('en')} ${isPhrase ? 'words' : 'characters'}`;
  reporter.say(
    `${count === 1 ? 'It' : 'Each'} holds ${heldBits} bits: ${parts}${eachClass ? ', with each class' : ''}.`,
  );
  if (length > 1 && mayRunTogether(choices, separator))
    warn('with this separator, words can run together, which makes it weaker');
  if (plan.bits < WEAK_BITS)
    warn(`under ${WEAK_BITS} bits, a fast computer can try every password`);
}

/** Checks the output, opens the devices, and writes what `make` makes of their keys. */
async function writeSecret(
  flags: SecretFlags,
  context: Context,
  format: FormatName,
  facts: object,
  make: MakeSecret,
): Promise<void> {
  const { reporter, signal } = context;
  const { output, json } = flags;
  if (format === 'bin' && leadsToOutput(2, output)) reporter.leaveStderr();
  const target = await planOutput(output, format, replacementOf(flags, context));
  const printsJson = json && target.isStdout;
  if (printsJson && format === 'bin') throw usageError('--format bin with --json needs -o');

  await withPool({ ...poolSettings(flags, context), ...orFromService(context) }, async (pool) => {
    const emulated = pool.connections.some(({ source }) => source.info.emulated);
    const isWritten = await writeWhole(target, { notify: reporter.notify, signal }, async () => {
      const secret = await showingStartUp(make(pool), pool, context);
      if (!printsJson) return secret.bytes;
      wipe(secret.bytes);
      return Buffer.from(`${toJson({ ...secret.json, ...facts, emulated }, 2)}\n`);
    });
    if (target.isStdout) return;
    if (!isWritten) throw new GetrndError('output', `cannot write ${output}: its reader has left`);
    if (json) await printJson({ output, ...facts, emulated });
    else reporter.say(`Wrote ${output}.`);
  });
}
