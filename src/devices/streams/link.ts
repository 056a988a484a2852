import { realpathSync } from 'node:fs';
import { emulatorNotice } from '../../support/notice.js';
import { unlessGone } from '../../support/system-files.js';
import type { Transport } from '../../transport/transport.js';
import { EMULATOR_MARK, type LinkHooks } from '../link.js';
import type { Identity } from '../driver.js';
import { Line } from '../line.js';
import type { StreamGenerator } from './generator.js';

/** An open stream, from which nothing has been drawn. */
export interface StreamLink {
  transport: Transport;
  generator: StreamGenerator;
  identity: Identity;
  emulated: boolean;
}

/** Takes over `transport`, and closes it on failure. `known` is what its USB ids and strings say. */
export async function identifyStream(
  transport: Transport,
  generator: StreamGenerator,
  { notify, signal, onLink }: LinkHooks,
  known: Partial<Identity> = {},
): Promise<StreamLink> {
  const { name, kind } = transport;
  try {
    signal?.throwIfAborted();
    notify({ kind: 'trace', message: `${name}: opened as ${kind}, for a ${generator.model}` });
    onLink?.();
    const asked = await generator.identify?.(new Line(transport));
    const identity = { model: generator.model, version: '', serial: '', ...known, ...asked };
    const isEmulator = kind === 'emulator' || !!known.serial?.startsWith(EMULATOR_MARK);
    // These devices have no emulator mark to read. But a pseudo-terminal is never a physical device.
    const isOnPty = !isEmulator && generator.usb !== undefined && isPseudoTerminal(name);
    if (isEmulator) notify(emulatorNotice(`${name} is`));
    if (isOnPty) notify(emulatorNotice(`${name} is a pseudo-terminal, and so taken for`));
    if (generator.doubt) notify({ kind: 'emulator', message: `${name} ${generator.doubt}` });
    if (generator.caution) notify({ kind: 'warning', message: `${name} ${generator.caution}` });
    return {
      transport,
      generator,
      identity,
      emulated: isEmulator || isOnPty || !!generator.doubt,
    };
  } catch (error) {
    await transport.close();
    throw error;
  }
}

function isPseudoTerminal(path: string): boolean {
  return /^\/dev\/(pts\/|ttys)\d+$/.test(unlessGone(() => realpathSync(path)) ?? '');
}
