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

  /** Whether this alarm is one too many, and so a failure. */
  raise(): boolean {
    this.count();
    const recent = this.#recent.filter((at) => this.#replies - at < SPAN_REPLIES);
    this.#recent = [...recent, this.#replies].slice(-ALARMS_FOR_FAILURE);
    return this.#recent.length === ALARMS_FOR_FAILURE;
  }
}
