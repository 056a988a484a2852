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

export interface Identified {
  family: Family;
  identity: Identity;
}

/** Sends only `m`, `v` and `s`, the commands that mean the same to every family. */
export async function identify(
  exchange: Exchange,
  patienceMs = POWER_UP_PATIENCE_MS,
): Promise<Identified> {
  wipe(await exchange.line.drain()); // A killed process leaves up to a whole reply on its way.
  for (;;) {
    // All three are asked anew, since a damaged reply to `m` may have named the wrong family.
    const result = await askIdentity(exchange);
    if ('identity' in result) return result;
    await exchange.recover(result, patienceMs);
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
