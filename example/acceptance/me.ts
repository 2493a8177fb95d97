import { inject, injectable } from 'tsyringe';
import type { Owned } from './claims.js';
import type { Driver } from './drivers/driver.js';

/** The "I" of the scenarios. They name things, and the application knows them by id. */
@injectable()
export class Me {
  name: Owned['owner'] = 'Ann';

  constructor(@inject('Driver') readonly app: Driver) {}

  /** The key in the claims of my to-do or tag. */
  own(name: string): Owned {
    return { name, owner: this.name };
  }

  async toDoId(name: string): Promise<string> {
    return idOf(await this.app.toDos.list(this.name), name);
  }

  async tagId(name: string): Promise<string> {
    return idOf(await this.app.tags.list(this.name), name);
  }
}

/** For a name that nothing has, it is the application that must say no. */
function idOf(items: { id: string; name: string }[], name: string): string {
  return items.find((item) => item.name === name)?.id ?? 'unknown';
}
