import type { Connection } from '../../core/index.js';
import { isLeftBiased } from '../../connect/device-settings.js';
import { HEADERS } from '../../sources/server/headers.js';
import { claimOnOutput } from '../supply.js';

/** Returns the headers that every response has, as the flat list of names and values that Node writes fastest. */
export function headersOfBody(type: string, length: number): string[] {
  return [
    'Cache-Control',
    'no-store',
    'X-Content-Type-Options',
    'nosniff',
    'Content-Type',
    type,
    'Content-Length',
    String(length),
  ];
}

/** What the headers say of the bytes of some connections. */
export interface Description {
  connections: Connection[];
  isBiased: boolean;
  /** Names and values in turn. */
  headers: string[];
  /** Says whether the headers are true of another connection's bytes too. */
  holdsFor: (connection: Connection) => boolean;
}

/** The latest one. It is good until a device is added or opened again, or a relayed server becomes biased. */
let latest: Description | undefined;

export function describe(connections: Connection[]): Description {
  const isSame = connections.every((connection, at) => connection === latest?.connections[at]);
  const isBiased = anyIsBiased(connections);
  if (!isSame || connections.length !== latest?.connections.length || isBiased !== latest.isBiased)
    latest = {
      connections,
      isBiased,
      headers: Object.entries(headersOf(connections)).flat(),
      holdsFor: changesNoHeaderOf(connections),
    };
  return latest;
}

function anyIsBiased(connections: Connection[]): boolean {
  return connections.some(({ source, settings }) => isLeftBiased(source, settings));
}

/** Returns the headers for bytes that may come from any of these connections. */
export function headersOf(connections: Connection[]): Record<string, string> {
  const emulations = connections.map(({ source }) => source.emulation);
  const conditioners = connections.map(({ settings }) => settings.conditioner);
  return {
    [HEADERS.minEntropy]: String(claimOnOutput(connections)),
    [HEADERS.conditioner]: [...new Set(conditioners)].join(', '),
    [HEADERS.biased]: String(anyIsBiased(connections)),
    [HEADERS.mixed]: String(connections.some(({ settings }) => settings.mixSystem)),
    [HEADERS.emulated]:
      (['true', 'usb'] as const).find((kind) => emulations.includes(kind)) ?? 'false',
  };
}

/** Returns a test of whether the headers for `described` hold for another connection too. */
export function changesNoHeaderOf(described: Connection[]): (connection: Connection) => boolean {
  const textOf = (connections: Connection[]): string => JSON.stringify(headersOf(connections));
  const verdicts = new WeakMap(described.map((connection) => [connection, true]));
  return (connection) => {
    if (!verdicts.has(connection))
      verdicts.set(connection, textOf([...described, connection]) === textOf(described));
    return verdicts.get(connection)!;
  };
}
