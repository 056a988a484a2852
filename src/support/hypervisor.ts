import { readText } from './system-files.js';

/** What these Linux files hold in a virtual machine. ARM has no CPU flag for that, so we also read firmware names. */
const SIGNS: Record<string, RegExp> = {
  '/proc/cpuinfo': /^flags\s*:.* hypervisor\b/m,
  '/sys/hypervisor/type': /\w/,
  '/sys/firmware/devicetree/base/compatible': /dummy-virt/,
  '/sys/class/dmi/id/sys_vendor': /QEMU|VMware|Parallels|Xen/,
  '/sys/class/dmi/id/product_name': /Virtual|KVM|Compute Engine/,
};

/** Says whether this Linux is seen to run in a virtual machine. */
export function isVirtualMachine(): boolean {
  return Object.entries(SIGNS).some(([path, sign]) => sign.test(readText(path) ?? ''));
}
