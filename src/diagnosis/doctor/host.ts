import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { openFilesOf, processIds, readText } from '../../support/system-files.js';

export interface Process {
  pid: number;
  name: string;
}

/** Reads a Linux host's state from /proc, /sys and /etc. On other systems most results are empty. */
export class Host {
  constructor(readonly root = '/') {}

  processes(): Process[] {
    return processIds(join(this.root, 'proc')).map((pid) => ({
      pid,
      name: this.#text(`proc/${pid}/comm`).trim(),
    }));
  }

  holdersOf(path: string): Process[] {
    return this.processes().filter(({ pid }) =>
      openFilesOf(pid, join(this.root, 'proc')).includes(path),
    );
  }

  modules(): string[] {
    return this.#text('proc/modules').match(/^\S+/gm) ?? [];
  }

  groups(): { name: string; id: number; members: string[] }[] {
    return [...this.#text('etc/group').matchAll(/^([^:\n]+):[^:\n]*:(\d+):(.*)$/gm)].map(
      ([, name, id, members]) => ({ name: name!, id: Number(id), members: members!.split(',') }),
    );
  }

  /** Returns whether udev has told ModemManager to leave this port alone. */
  isIgnoredByModemManager(ttyName: string): boolean {
    const number = this.#text(`sys/class/tty/${ttyName}/dev`).trim();
    return /^E:ID_MM_(DEVICE|PORT)_IGNORE=1$/m.test(this.#text(`run/udev/data/c${number}`));
  }

  /** Returns the path of the udev rules of this name that are in force. An empty file masks later ones. */
  udevRulesNamed(name: string): string | undefined {
    const paths = ['etc', 'run', 'usr/lib', 'lib'].map((top) => `/${top}/udev/rules.d/${name}`);
    const path = paths.find((one) => existsSync(join(this.root, one)));
    return path && this.#text(path) !== '' ? path : undefined;
  }

  #text(path: string): string {
    return readText(join(this.root, path)) ?? '';
  }
}
