const ALARMS_FOR_FAILURE = 3;
const SPAN_REPLIES = 100;

export const ONE_TOO_MANY = `the third alarm within ${SPAN_REPLIES} replies`;

/** One device's alarms, whether a health test raised them or the device's own status. */
export class AlarmLog {
  #total = 0;
  #replies = 0;
  #recent: number[] = [];

  get total(): number {
    return this.#total;
  }

  countReply(): void {
    this.#replies++;
  }

  /** For an alarm that is only reported. */
  count(): void {
    this.#total++;
  }

  /** Carries on from the same device's last opening. Gives whether the two have one alarm too many. */
  follow(earlier: AlarmLog): boolean {
    const own = this.#recent;
    this.#recent = earlier.#recent.map((at) => at - earlier.#replies);
    return own.some((at) => this.#note(at));
  }

  /** Whether this alarm is one too many, and so a failure. */
  raise(): boolean {
    this.count();
    return this.#note(this.#replies);
  }

  #note(reply: number): boolean {
    this.#recent = [...this.#recent.filter((at) => reply - at < SPAN_REPLIES), reply];
    return this.#recent.length >= ALARMS_FOR_FAILURE;
  }
}
