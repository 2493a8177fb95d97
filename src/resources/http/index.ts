export { HttpClient, type HttpResponse, type RequestOptions } from './client.js';
export { type HttpOptions, http } from './host.js';
