import { printable } from '../support/printable.js';
import { wipe } from '../support/wipe.js';
import { command, type Command } from './command.js';
import type { Family, Identity } from './driver.js';
import type { Exchange } from './exchange.js';
import { payloadOf, type WireReply } from './reply.js';
import { swiftRngFamily } from './swiftrng.js';
import { tlFamily } from './tl.js';

const FAMILIES: Family[] = [tlFamily, swiftRngFamily];

const MODEL_LENGTHS = FAMILIES.map(({ lengths }) => lengths.model).sort((a, b) => a - b);
const ASK_MODEL: Command = { ...command('m', 0), lengths: MODEL_LENGTHS as [number, ...number[]] };

/** A TL answers up to 5 s after power-up. */
const POWER_UP_PATIENCE_MS = 7000;

/** Longer than the 16 ms for which an FTDI chip keeps bytes back. */
const LISTEN_MS = 20;

export interface Identified {
  family: Family;
  identity: Identity;
}

/** Sends only `m`, `v` and `s`, the commands that mean the same to every family. */
export async function identify(
  exchange: Exchange,
  patienceMs = POWER_UP_PATIENCE_MS,
): Promise<Identified> {
  // A killed process leaves up to a whole reply on its way.
  const stray = await exchange.line.collect(1, LISTEN_MS);
  let hasDrained = stray.length > 0;
  if (hasDrained) wipe(stray, await exchange.line.drain());
  for (;;) {
    // All three are asked anew, since a damaged reply to `m` may have named the wrong family.
    const result = await askIdentity(exchange);
    if ('identity' in result) return result;
    // Such a reply may also begin late. It has been drained by now, and is no fault of the link.
    const mayBeStale = !hasDrained && result.fault === 'long';
    hasDrained = true;
    if (mayBeStale) wipe(result.received);
    else await exchange.recover(result, patienceMs);
  }
}

/** Returns the identity, or the first spoiled reply. */
async function askIdentity(exchange: Exchange): Promise<Identified | WireReply> {
  const model = await exchange.attempt(ASK_MODEL);
  if (model.fault !== undefined) return model;
  const family = FAMILIES.find(({ lengths }) => lengths.model === payloadOf(model).length)!;
  const { lengths } = family;
  // A stray byte puts text in the status position, so none of these needs a wait for quiet.
  const version = await exchange.attempt(command('v', lengths.version));
  if (version.fault !== undefined) return version;
  const serial = await exchange.attempt(command('s', lengths.serial));
  if (serial.fault !== undefined) return serial;

  exchange.setLandmark({ ...model, command: command('m', lengths.model) });
  exchange.markProgress();
  return { family, identity: { model: text(model), version: text(version), serial: text(serial) } };
}

function text(reply: WireReply): string {
  const padded = Buffer.from(payloadOf(reply)).toString('latin1');
  return printable(padded.replace(/^[\0 ]+|[\0 ]+$/g, ''));
}
