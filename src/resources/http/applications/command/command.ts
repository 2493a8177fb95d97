import { statSync } from 'node:fs';
import { resolve } from 'node:path';
import { messageOf, SystemFailure } from '../../../../failures/failure.js';
import { type CaseGuard, currentOrigin } from '../../../../guard/case-guard.js';
import { isLeaving } from '../../../../guard/exit-guard.js';
import { now, sleep } from '../../../../platform/clock.js';
import { projectFolder } from '../../../../platform/project-folder.js';
import { ResourceProblem } from '../../../broken.js';
import { commandEnvironment } from '../../../commands/environment.js';
import { LastLines, readable } from '../../../commands/last-lines.js';
import { atMost, ProcessGroup } from '../../../commands/process-group.js';
import type { FullResource } from '../../../resource.js';
import { keepTrying } from '../../../retry.js';
import type { HttpOptions } from '../../options.js';
import type { Application, AskHealth } from '../application.js';
import { HeldPort } from './port.js';

const LAST_LINES = 15;
/** A connection breaks before the process is known to have ended, and more so behind `npm start`. */
const EXIT_DELAY = 1000;

/** The application as a child process of one worker. */
export class CommandApplication implements Application {
  readonly name: string;
  #port: HeldPort | undefined;
  #group: ProcessGroup | undefined;
  #isWell = false;
  #lastLines = new LastLines(LAST_LINES);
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
    const protocols = connected.flatMap(({ standsIn }) => standsIn?.protocols ?? []);
    const addresses = connected.flatMap(
      ({ variables }) => variables?.names.map((name) => [name, variables.url()]) ?? [],
    );
    const { env: all, blockedNote } = commandEnvironment(cwd, protocols, {
      ...Object.fromEntries(addresses),
      ...given,
      PORT,
    });

    this.#lastLines = new LastLines(LAST_LINES);
    const group = new ProcessGroup({ command, cwd, env: all, onLine: (line) => this.#note(line) });
    this.#group = group;
    const problem = await this.#waitUntilWell(group);
    if (problem) {
      await group.stop();
      throw new ResourceProblem(
        `${problem}${this.#lastLines.describe()}`,
        `It must stay in the foreground, and listen on 127.0.0.1 at the port in the variable PORT.${blockedNote && `${blockedNote} If the application needs it, name it in the "env" of postgres() or redis().`}`,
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
    const failure = new SystemFailure(`${this.name} ${how}.${this.#lastLines.describe()}`, [`the application ${how}`]);
    this.#guard?.stray(failure, { interrupt: true });
  }

  #note(line: string): void {
    this.#lastLines.add(line);
    this.record(() => readable(line));
  }
}
