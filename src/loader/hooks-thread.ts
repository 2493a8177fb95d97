// What module.register() loads, on a Node whose hooks need a thread of their own.
import { type MessagePort, receiveMessageOnPort } from 'node:worker_threads';
import { setProjectFolder } from '../platform/project-folder.js';
import { type Context, converted, type Loaded, loadOwn } from './hooks/import-hooks.js';

export { resolve } from './hooks/import-hooks.js';

let port: MessagePort;

export function initialize(data: { port: MessagePort; folder: string }): void {
  port = data.port;
  setProjectFolder(data.folder);
}

export function load(
  url: string,
  context: Context,
  next: (url: string, context: Context) => Promise<Loaded>,
): Loaded | Promise<Loaded> {
  for (let mail = receiveMessageOnPort(port); mail; mail = receiveMessageOnPort(port))
    converted.set(mail.message.file, mail.message.code);
  return loadOwn(url, context) ?? next(url, context);
}
