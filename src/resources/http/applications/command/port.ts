import { once } from 'node:events';
import { type AddressInfo, createServer, type Server } from 'node:net';

/** A loopback port, kept from others until the application is about to take it. */
export class HeldPort {
  private constructor(
    readonly number: number,
    private readonly holder: Server,
  ) {}

  /** Any free one, unless `number` is given. */
  static async take(number = 0): Promise<HeldPort> {
    const holder = createServer((socket) => socket.destroy()).unref();
    await once(holder.listen(number, '127.0.0.1'), 'listening');
    return new HeldPort((holder.address() as AddressInfo).port, holder);
  }

  async release(): Promise<void> {
    if (this.holder.listening) await once(this.holder.close(), 'close');
  }
}
