// A trivial application: `/` answers at once, and `/wait` after 20 ms, but every tenth request after 60.
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';

let requests = 0;
const server = createServer(({ url }, response) => {
  if (url !== '/wait') response.end('ok');
  else setTimeout(() => response.end('ok'), ++requests % 10 === 0 ? 60 : 20);
});
server.listen(0, '127.0.0.1', () => process.send?.((server.address() as AddressInfo).port));
process.on('disconnect', () => process.exit());
