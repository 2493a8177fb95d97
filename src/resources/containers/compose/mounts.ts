import type { LongMount, Mount } from './model.js';

export interface MountParts {
  kind: 'path' | 'volume' | 'other';
  source: string;
  target: string;
  readOnly: boolean;
}

const SHORT_FORM = /^((?:[a-z]:(?=[\\/].*:))?[^:]+):([^:]+)(?::(.*))?$/i;

export function partsOf(mount: Mount): MountParts {
  if (typeof mount !== 'string') {
    const { type, source = '', target, read_only: readOnly = false } = mount;
    const kind = source && type === 'bind' ? 'path' : source && type === 'volume' ? 'volume' : 'other';
    return { kind, source, target, readOnly };
  }
  const [, source = '', target = mount, mode = ''] = SHORT_FORM.exec(mount) ?? [];
  const kind = !source ? 'other' : /^[.~]|[\\/]/.test(source) ? 'path' : 'volume';
  return { kind, source, target, readOnly: mode.split(',').includes('ro') };
}

/** With `nocopy`, since Docker fills an empty volume from the image even for a container that may only read it. */
export function readOnly(mount: Mount): Mount {
  const { kind, source, target } = partsOf(mount);
  if (typeof mount !== 'string')
    return { ...mount, read_only: true, ...(kind === 'volume' && { volume: { ...mount.volume, nocopy: true } }) };
  const modes = (SHORT_FORM.exec(mount)?.[3]?.split(',') ?? []).filter((mode) => !/^(rw|ro|nocopy)$/.test(mode));
  return `${source}:${target}:${['ro', ...(kind === 'volume' ? ['nocopy'] : []), ...modes].join()}`;
}

export function volumeAt(target: string, source: string): LongMount {
  return { type: 'volume', source, target };
}
