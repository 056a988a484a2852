// `npm run bench -- NAME…` runs some of the benchmarks; with no name, all of them. Linux only.
import { cpus } from 'node:os';
import { assessSpeed, stsSpeed, testAgainstPeers, testSpeed } from './analysis.js';
import { cpu } from './cpu.js';
import { draws } from './draws.js';
import { cold, example } from './first-bytes.js';
import { conditioner, executable, memory, startUp } from './footprint.js';
import { growth, smallCommands } from './growth.js';
import { keys, readers } from './readers.js';
import { physicalSharpness, sharpness } from './sharpness.js';
import { charDevice, idle, latency, manyClients, smallRequests, soak } from './service.js';
import { textSpeed } from './text.js';
import {
  emulatorHeadroom,
  four,
  mixSystem,
  oneCore,
  paced,
  streaming,
  tl,
  watch,
} from './wire-rate.js';

const BENCHMARKS: Record<string, () => Promise<void>> = {
  emulator: emulatorHeadroom,
  example,
  cold,
  paced,
  mix: mixSystem,
  tl,
  stream: streaming,
  'one-core': oneCore,
  cpu,
  four,
  watch,
  readers,
  keys,
  draws,
  conditioner,
  start: startUp,
  small: smallCommands,
  growth,
  executable,
  memory,
  test: testSpeed,
  peers: testAgainstPeers,
  sharpness,
  physical: physicalSharpness,
  text: textSpeed,
  sts: stsSpeed,
  assess: assessSpeed,
  clients: manyClients,
  requests: smallRequests,
  latency,
  idle,
  device: charDevice,
  soak,
};

const names = process.argv.length > 2 ? process.argv.slice(2) : Object.keys(BENCHMARKS);
const unknown = names.find((name) => !Object.hasOwn(BENCHMARKS, name));
if (unknown !== undefined) {
  console.error(
    `There is no benchmark "${unknown}". Choose ${Object.keys(BENCHMARKS).join(', ')}.`,
  );
  process.exit(2);
}
console.log(
  `Node ${process.version}, ${cpus().length} cores of ${cpus()[0]?.model}. Every device is emulated.`,
);
for (const name of names) await BENCHMARKS[name]!();
