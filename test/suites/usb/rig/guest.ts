import { spawn } from 'node:child_process';
import { dirname, join } from 'node:path';
import { createInterface } from 'node:readline';
import { setTimeout as delay } from 'node:timers/promises';
import { IMAGE, ROOT } from './image.js';

export type Guest = Awaited<ReturnType<typeof bootGuest>>;

/** It keeps the first serial port to the tests, and leaves out what needs a real system. */
const WITH_SYSTEMD = `console=ttyS1 with_systemd=1 systemd.unit=multi-user.target ${['getty.target', 'ldconfig.service', 'systemd-firstboot.service', 'systemd-sysusers.service', 'systemd-logind.service', 'dbus.service', 'dbus.socket', 'systemd-journal-catalog-update.service'].map((unit) => `systemd.mask=${unit}`).join(' ')}`;

/**
 * The kernel's hardening and self-tests are slow under emulation, and no test is about them. With
 * random addresses, QEMU would translate the same libraries again for each process.
 */
const FASTER = 'mitigations=off init_on_alloc=0 cryptomgr.notests norandmaps';

/** A QEMU guest with no network. `devices` are more arguments for QEMU. */
export async function bootGuest(devices: string[], { systemd = false } = {}) {
  const shares = Object.entries({ usr: '/usr', node: dirname(process.execPath), app: ROOT });
  // With the unpacked kernel, QEMU would load the initramfs over the ACPI tables, which a TPM enlarges.
  const kernel = devices.includes('-tpmdev') ? 'vmlinuz' : 'vmlinux';
  const qemu = spawn('qemu-system-x86_64', [
    ...'-accel tcg -cpu Nehalem -smp 1 -m 1024 -nodefaults -display none -nic none -no-reboot -serial stdio'.split(
      ' ',
    ),
    ...['-kernel', join(IMAGE, kernel), '-initrd', join(IMAGE, 'initrd')],
    ...[
      '-serial',
      'null',
      '-append',
      `${systemd ? WITH_SYSTEMD : 'console=ttyS0'} loglevel=1 panic=-1 ${FASTER}`,
    ],
    ...shares.flatMap(([tag, path]) => [
      '-virtfs',
      `local,path=${path},mount_tag=${tag},security_model=none,readonly=on,multidevs=remap`,
    ]),
    ...['-device', 'qemu-xhci,id=xhci', ...devices],
  ]);
  const waiting = new Map<
    number,
    (result: { code: number; text: string; stderr: string }) => void
  >();
  let log = '';
  qemu.stderr.on('data', (chunk) => (log += chunk));
  createInterface({ input: qemu.stdout }).on('line', (line) => {
    const [, id, code, ...streams] = /@@ (\d+) (\d+) \.(\S*) \.(\S*) @@/.exec(line) ?? [];
    const [text, stderr] = streams.map((base64) => Buffer.from(base64, 'base64').toString());
    if (id === undefined) log += `${line}\n`;
    else waiting.get(Number(id))({ code: Number(code), text, stderr });
  });
  const died = new Promise<never>((_, reject) => {
    qemu.on('error', reject).on('close', () => reject(new Error(`QEMU ended:\n${log}`)));
  });
  const answerTo = (id: number) =>
    Promise.race([
      died,
      new Promise<Parameters<ReturnType<typeof waiting.get>>[0]>((resolve) =>
        waiting.set(id, resolve),
      ),
    ]);
  await answerTo(0);

  const ask = (command: string, limitMs: number) => {
    qemu.stdin.write(`${waiting.size} ${Buffer.from(command).toString('base64')}\n`);
    return Promise.race([answerTo(waiting.size), delay(limitMs, undefined, { ref: false })]);
  };
  const run = async (command: string) => {
    const result = await ask(command, 240_000);
    if (result !== undefined) return result;
    const state = await ask("ps -o pid,stat,args | grep -v '\\[.*\\]$'; dmesg | tail -5", 10_000);
    throw new Error(`no answer from the guest to: ${command}\n${state?.text}\n${log}`);
  };
  return {
    run,
    /** Waits until a shell test holds. It looks ever less often, since the guest has one processor. */
    async until(condition: string) {
      const { code } = await run(
        `end=$(($(date +%s) + 60)); while [ $(date +%s) -lt $end ]; do ${condition} && exit; usleep $((++looks < 10 ? looks * 25000 : 250000)); done; exit 1`,
      );
      if (code !== 0)
        throw new Error(
          `never true in the guest: ${condition}\n${(await run('dmesg | tail')).text}`,
        );
    },
    stop: () => void qemu.kill('SIGKILL'),
  };
}
