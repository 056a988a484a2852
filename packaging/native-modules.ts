import { readdirSync, readFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { fromNpm } from './fetch.js';
import type { Target } from './targets.js';

/** The path of each module's binary. */
export type NativeModules = Record<'serialport' | 'usb' | 'koffi', string>;

/** A target's binaries, in the versions and with the hashes of package-lock.json. */
export async function nativeModulesOf(target: Target): Promise<NativeModules> {
  const prebuilds = resolve('node_modules/@serialport/bindings-cpp/prebuilds');
  return {
    serialport: binaryIn(join(prebuilds, target.serialport)),
    usb: binaryIn(await locked(`@node-usb/usb-${target.usb}`)),
    koffi: binaryIn(await locked(`@koromix/koffi-${target.koffi}`)),
  };
}

function locked(name: string): Promise<string> {
  const { packages } = JSON.parse(readFileSync('package-lock.json', 'utf8')) as {
    packages: Record<string, { version: string; integrity?: string }>;
  };
  const entry = packages[`node_modules/${name}`];
  if (entry?.integrity === undefined) throw new Error(`package-lock.json has no hash for ${name}`);
  return fromNpm(name, entry.version, entry.integrity);
}

function binaryIn(folder: string): string {
  const [binary, ...more] = readdirSync(folder, { recursive: true, encoding: 'utf8' }).filter(
    (name) => name.endsWith('.node') && !name.includes('musl'),
  );
  if (binary === undefined || more.length > 0)
    throw new Error(`expected one native module in ${folder}`);
  return join(folder, binary);
}
