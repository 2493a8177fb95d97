export { HttpClient, type HttpResponse, type RequestOptions } from './client/client.js';
export { http } from './host.js';
export type { HttpOptions } from './options.js';
