import { expect } from 'vitest';
import { SOURCE_FAULTS, type Giver } from './faulty-device.js';
import { FaultyServer } from './faulty-server.js';

/** Bytes that a reader was given. */
export interface Delivery {
  bytes: Buffer;
  atMs: number;
  /** For a read that gathers its bytes over time. */
  askedAtMs?: number;
  /** The bits a byte that they were taken to hold. */
  claim?: number;
  /** The devices that were known to have failed by then. */
  failedNames: string[];
}

const WORD = 16;
const REPORT_MS = 5000;

function expectFit(delivery: Delivery, giver: Giver, { claim, sentAtMs }: Giver['sound'][0]) {
  expect(delivery.failedNames, 'bytes after a failure').not.toContain(giver.name);
  expect(delivery.claim ?? 0, 'bytes above their claim').toBeLessThanOrEqual(claim);
  if (!(giver instanceof FaultyServer)) return;
  const ageMs = (delivery.askedAtMs ?? delivery.atMs) - sentAtMs;
  expect(ageMs, "a server's old bytes").toBeLessThanOrEqual(10_000);
}

/** Finds each word of the output in a sound reply, where no other word has been found. */
export function expectInterleaved(deliveries: Delivery[], givers: Giver[]) {
  const replies = givers.flatMap((giver) =>
    giver.sound.map((reply) => ({ ...reply, giver, used: Buffer.alloc(reply.bytes.length) })),
  );
  for (const delivery of deliveries) {
    const { bytes } = delivery;
    // A word can straddle two replies, and so lie in neither.
    let straddlers = 0;
    for (let at = 0; at + WORD <= bytes.length;) {
      const word = bytes.subarray(at, at + WORD);
      const reply = replies.find((one) => one.bytes.includes(word));
      if (reply === undefined) {
        expect(
          ++straddlers,
          `bytes of no sound reply at ${at} of ${bytes.length}`,
        ).toBeLessThanOrEqual(2);
        at += WORD;
        continue;
      }
      const [start, from] = [reply.bytes.indexOf(word), at];
      const goesOn = (place: number) =>
        Math.max(at + WORD - bytes.length, place + WORD - reply.bytes.length) <= 0 &&
        bytes.compare(reply.bytes, place, place + WORD, at, at + WORD) === 0;
      while (goesOn(start + at - from)) at += WORD;
      const marks = reply.used.subarray(start, start + at - from);
      expect(marks.includes(1), 'bytes that have gone out before').toBe(false);
      marks.fill(1);
      expectFit(delivery, reply.giver, reply);
      straddlers = 0;
    }
  }
}

/** Each device's part goes on where it was, or at the start of a later sound reply. */
export function expectXored(deliveries: Delivery[], givers: Giver[]) {
  let places = givers.map(() => ({ reply: 0, at: 0 }));
  for (const delivery of deliveries) {
    for (let rest = delivery.bytes; rest.length > 0;) {
      const partOf = ({ reply, at }, id: number) => givers[id].sound[reply]?.bytes.subarray(at);
      const choices = places.map((place, id) =>
        Array.from({ length: 16 }, (_, ahead) =>
          ahead ? { reply: place.reply + ahead, at: 0 } : place,
        )
          .map((choice) => ({ ...choice, part: partOf(choice, id) }))
          .filter(({ part }) => part?.length),
      );
      const lengthOf = (chosen) => Math.min(rest.length, ...chosen.map(({ part }) => part.length));
      const fits = (chosen) => {
        for (let at = 0, length = lengthOf(chosen); at < length; at++)
          if (chosen.reduce((byte, { part }) => byte ^ part[at], rest[at]) !== 0) return false;
        return true;
      };
      const search = (chosen) => {
        if (chosen.length === givers.length) return fits(chosen) ? chosen : undefined;
        for (const choice of choices[chosen.length]) {
          const found = search([...chosen, choice]);
          if (found) return found;
        }
      };
      const chosen = search([]);
      expect(chosen, 'bytes that are no xor of unused sound replies').toBeDefined();
      chosen.forEach(({ reply }, id) => expectFit(delivery, givers[id], givers[id].sound[reply]));
      const length = lengthOf(chosen);
      places = chosen.map(({ reply, at }) => ({ reply, at: at + length }));
      rest = rest.subarray(length);
    }
  }
}

/** How many more requests it takes, at most, to read each fault. A held reply is read with the next. */
function asksToRead({ fault, link, ask }: Giver['strikes'][0]) {
  if (fault === 'trailing' || fault === 'hidden-extra') return 2;
  if (fault === 'replay' || fault === 'alarm') return 4;
  if (fault === 'stop-mode' || !SOURCE_FAULTS.includes(fault)) return 0;
  return link.asks[ask]?.firstByte === 0 ? 4 : 1;
}

/** Each fault that was read while its device was in use is in a notice, or is the run's error. */
export function expectReported(givers: Giver[], { notices, error, members }) {
  for (const giver of givers) {
    const reports = notices.filter(
      ({ kind, message }) => !['trace', 'emulator'].includes(kind) && message.includes(giver.name),
    );
    for (const strike of giver.strikes) {
      const { fault, atMs, link, ask } = strike;
      const isTold = reports.some((notice) => notice.atMs >= atMs);
      if (link === undefined) {
        // A higher claim is no fault, and a server that is still away for the same reason is no news.
        const isAway = reports.at(-1)?.message.includes('has joined') === false;
        const isExcused = fault === 'other-claim' || isAway || error !== undefined;
        expect(isTold || isExcused, `${fault} is not reported`).toBe(true);
        continue;
      }
      const readAtMs = link.asks[ask - 1 + asksToRead(strike)]?.atMs ?? Infinity;
      const isUnplug = fault === 'unplug' || fault === 'gone';
      if (isUnplug ? error : !(link.endMs > readAtMs + REPORT_MS)) continue;
      expect(isTold, `${fault} at reply ${ask} is not reported`).toBe(true);
      const { state } = members().find(({ name }) => name === giver.name);
      if (SOURCE_FAULTS.includes(fault)) expect(state, `after ${fault}`).toBe('failed');
    }
  }
}
