import { statSync } from 'node:fs';
import { resolve } from 'node:path';
import { stripVTControlCharacters } from 'node:util';
import { messageOf, SystemFailure } from '../../../../failures/failure.js';
import { isSecretName, rememberRunSecret } from '../../../../failures/secrets.js';
import { indent } from '../../../../failures/wording.js';
import { type CaseGuard, currentOrigin } from '../../../../guard/case-guard.js';
import { isLeaving } from '../../../../guard/exit-guard.js';
import { now, sleep } from '../../../../platform/clock.js';
import { projectFolder } from '../../../../platform/project-folder.js';
import { ResourceProblem } from '../../../broken.js';
import { maskedJson, shortened } from '../../../evidence.js';
import type { FullResource } from '../../../resource.js';
import { keepTrying } from '../../../retry.js';
import type { HttpOptions } from '../../options.js';
import type { Application, AskHealth } from '../application.js';
import { blockedAddresses } from './environment.js';
import { HeldPort } from './port.js';
import { atMost, ProcessGroup } from './process-group.js';

const LAST_LINES = 15;
/** A connection breaks before the process is known to have ended, and more so behind `npm start`. */
const EXIT_DELAY = 1000;

/** The application as a child process of one worker. */
export class CommandApplication implements Application {
  readonly name: string;
  #port: HeldPort | undefined;
  #group: ProcessGroup | undefined;
  #isWell = false;
  #lastLines: string[] = [];
  /** The running case's, or else the last one's. */
  #guard: CaseGuard | undefined;

  constructor(
    private readonly options: HttpOptions & { command: string },
    private readonly ask: AskHealth,
    private readonly record: (describe: () => string) => void,
  ) {
    this.name = `The application "${options.command}"`;
  }

  async connect(): Promise<string> {
    this.#port = await HeldPort.take();
    return `http://127.0.0.1:${this.#port.number}`;
  }

  async launch(connected: readonly FullResource[]): Promise<void> {
    if (this.#isWell && !this.#group?.hasEnded) return;
    const { command, cwd: folder = '.', env } = this.options;
    const cwd = resolve(projectFolder(), folder);
    if (!statSync(cwd, { throwIfNoEntry: false })?.isDirectory())
      throw new ResourceProblem(`There is no folder ${folder}.`, 'Give "cwd" from the project\'s folder.');
    const PORT = String(await this.#freePort());
    const given = (typeof env === 'function' ? env(`http://127.0.0.1:${PORT}`) : env) ?? {};
    for (const [name, value] of Object.entries(given)) if (isSecretName(name)) rememberRunSecret(value);
    const blocked = blockedAddresses(cwd, connected);

    this.#lastLines = [];
    const group = new ProcessGroup({
      command,
      cwd,
      // Python holds its output back when it goes to a pipe, and it would come too late to be evidence.
      env: { PYTHONUNBUFFERED: '1', ...process.env, ...blocked, ...given, PORT },
      onLine: (line) => this.#note(line),
    });
    this.#group = group;
    const problem = await this.#waitUntilWell(group);
    if (problem) {
      await group.stop();
      const unset = Object.keys(blocked).filter((name) => !(name in given));
      throw new ResourceProblem(
        `${problem}${this.#output()}`,
        `It must stay in the foreground, and listen on 127.0.0.1 at the port in the variable PORT.${unset.length > 0 ? ` ${unset.join(', ')} led to a server that isn't the run's, and got an address that reaches nothing: if the application needs it, name it in the "env" of postgres() or redis().` : ''}`,
      );
    }
    this.#isWell = true;
    void group.ended.then((how) => group.endedByItself && this.#tellOfCrash(how));
  }

  openCase(): void {
    this.#guard = currentOrigin()?.guard;
  }

  async afterNoAnswer(): Promise<void> {
    if (this.#group) await atMost(EXIT_DELAY, this.#group.ended);
  }

  /** One that is down or stuck is the system's fault and not the environment's. It is started again. */
  async check(): Promise<void> {
    if (this.#isWell && !this.#group?.hasEnded)
      this.#isWell = await this.ask().then(
        () => true,
        () => false,
      );
  }

  async disconnect(): Promise<void> {
    this.#isWell = false;
    await Promise.all([this.#group?.stop(), this.#port?.release()]);
  }

  /** Always the same one, since the address has been given out. Whatever else had it would be tested instead. */
  async #freePort(): Promise<number> {
    await this.disconnect();
    const { number } = this.#port as HeldPort;
    await (await keepTrying(5000, undefined, () => HeldPort.take(number))).release();
    return number;
  }

  /** Gives the reason if it never is. */
  async #waitUntilWell(group: ProcessGroup): Promise<string | undefined> {
    const { startTimeout = 60_000 } = this.options;
    const deadline = now() + startTimeout;
    for (;;) {
      const problem = await this.ask().then(() => undefined, messageOf);
      if (group.hasEnded) return `It ${await group.ended}.`;
      if (problem === undefined) return undefined;
      if (now() > deadline) return `It was not ready after ${startTimeout} ms: ${problem.replace(/\.?$/, '.')}`;
      await sleep(50);
    }
  }

  #tellOfCrash(how: string): void {
    if (isLeaving()) return;
    const failure = new SystemFailure(`${this.name} ${how}.${this.#output()}`, [`the application ${how}`]);
    this.#guard?.stray(failure, { interrupt: true });
  }

  #note(line: string): void {
    if (this.#lastLines.push(line) > LAST_LINES) this.#lastLines.shift();
    this.record(() => readable(line));
  }

  #output(): string {
    if (this.#lastLines.length === 0) return ' It wrote nothing.';
    return ` Its last output:\n${indent(shortened(this.#lastLines.map(readable).join('\n'), 3000))}`;
  }
}

function readable(line: string): string {
  return maskedJson(stripVTControlCharacters(line));
}
