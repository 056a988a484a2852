import { keystream } from './noise.js';
import type { ProtocolContext } from './protocol.js';

const FACTORY_PASS_CODE = '24681357';
const PASS_CODE_LIMIT_MS = 15_000;
const LONGEST_LINE = 32;
const SAMPLE = 16_000;

const MENU = `
1 Power profile      2 Start-up tests on or off    3 Statistical tests
4 Frequency report   5 New pass code               6 Serial number
0 Exit
Choice: `;

interface Prompt {
  isSecret: boolean;
  answer: (line: string) => void;
}

/** Emulates a TL's console. The real prompts and keys are not published, so these are invented. */
export class TlConsole {
  readonly #noise: (length: number) => Buffer;
  #state: 'closed' | 'menu' | Prompt = 'closed';
  #line = '';
  #timer: NodeJS.Timeout | undefined;
  #passCode = FACTORY_PASS_CODE;
  #startUpTests = true;

  constructor(private readonly context: ProtocolContext) {
    this.#noise = keystream(context.settings.seed, 'console');
  }

  get isOpen(): boolean {
    return this.#state !== 'closed';
  }

  open(): void {
    this.#timer = setTimeout(() => this.#leave('Time is up.'), PASS_CODE_LIMIT_MS);
    this.#ask('Emulated console.\nPass code: ', true, (line) => {
      clearTimeout(this.#timer);
      if (line === this.#passCode) this.#showMenu('');
      else this.#leave('Wrong pass code.');
    });
  }

  close(): void {
    clearTimeout(this.#timer);
    this.#state = 'closed';
  }

  receive(key: string): void {
    const state = this.#state;
    if (state === 'menu') return this.#choose(key);
    if (state === 'closed') return;
    if (key === '\r' || key === '\n') {
      // An empty line is the Enter after a menu key, or the second half of CR LF.
      if (this.#line !== '') state.answer(this.#line);
    } else if (key === '\x7f' || key === '\b') {
      if (this.#line !== '') this.#say('\b \b');
      this.#line = this.#line.slice(0, -1);
    } else if (/[ -~]/.test(key) && this.#line.length < LONGEST_LINE) {
      this.#line += key;
      this.#say(state.isSecret ? '*' : key);
    }
  }

  #choose(key: string): void {
    switch (key) {
      case '1':
        return this.#ask('1\nProfile, 1 to 5: ', false, (line) => {
          if (/^[1-5]$/.test(line)) this.#showMenu(`Profile ${line} applies after a power cycle.`);
          else this.#showMenu('No such profile.');
        });
      case '2':
        this.#startUpTests = !this.#startUpTests;
        return this.#showMenu(`Start-up tests are ${this.#startUpTests ? 'on' : 'off'}.`);
      case '3': {
        const mean = this.#noise(SAMPLE).reduce((sum, byte) => sum + byte, 0) / SAMPLE;
        return this.#showMenu(`Mean of ${SAMPLE} bytes: ${mean.toFixed(2)}`);
      }
      case '4': {
        const bins = new Array<number>(16).fill(0);
        for (const byte of this.#noise(SAMPLE)) bins[byte >> 4]!++;
        return this.#showMenu(`Frequencies: ${bins.join(' ')}`);
      }
      case '5':
        return this.#ask('5\nNew pass code: ', true, (line) => {
          this.#passCode = line;
          this.#showMenu('Pass code changed.');
        });
      case '6':
        return this.#showMenu(`Serial number: ${this.context.settings.serial}`);
      case '0':
        return this.#leave('Bye.');
    }
  }

  #ask(question: string, isSecret: boolean, answer: Prompt['answer']): void {
    this.#line = '';
    this.#state = { isSecret, answer };
    this.#say(question);
  }

  #showMenu(result: string): void {
    this.#state = 'menu';
    this.#say(`\n${result}\n${MENU}`);
  }

  #leave(reason: string): void {
    this.close();
    this.#say(`\n${reason}\n`);
  }

  #say(text: string): void {
    this.context.say(text.replaceAll('\n', '\r\n'));
  }
}
