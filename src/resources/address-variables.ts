import type { FullResource } from './resource.js';

/** Sets a resource's `env` variables to this worker's address. */
export function pointAt({ variables }: FullResource): void {
  for (const name of variables?.names ?? []) process.env[name] = variables?.url();
}

/** Whatever the variables held before, such as the developer's own database, must be out of reach. */
export function pointNowhere(resources: readonly FullResource[]): void {
  for (const { variables } of resources)
    for (const name of variables?.names ?? []) process.env[name] = variables?.nowhere;
}
