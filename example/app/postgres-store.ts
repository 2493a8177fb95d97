import { injectable } from 'tsyringe';
import { Database } from './database.js';
import type { Store, Tag, ToDo } from './model.js';

@injectable()
export class PostgresStore implements Store {
  constructor(private readonly database: Database) {}

  toDos(owner: string): Promise<ToDo[]> {
    return this.database.query(
      `select id, owner, name, state, due::text, note, deleted, array(select tag_id::text from to_do_tags where to_do_id = id) as "tagIds"
       from to_dos where owner = $1 order by position`,
      owner,
    );
  }

  async saveToDo({ id, owner, name, state, due, note, deleted, tagIds }: ToDo): Promise<void> {
    await this.database.query(
      `with saved as (
         insert into to_dos (id, owner, name, state, due, note, deleted) values ($1, $2, $3, $4, $5, $6, $7)
         on conflict (id) do update set name = $3, state = $4, due = $5, note = $6, deleted = $7
       ), untagged as (delete from to_do_tags where to_do_id = $1 and tag_id <> all ($8::uuid[]))
       insert into to_do_tags select $1, unnest($8::uuid[]) on conflict do nothing`,
      ...[id, owner, name, state, due, note, deleted, tagIds],
    );
  }

  async removeToDo({ id }: ToDo): Promise<void> {
    await this.database.query('delete from to_dos where id = $1', id);
  }

  tags(owner: string): Promise<Tag[]> {
    return this.database.query('select id, owner, name from tags where owner = $1 order by name', owner);
  }

  async saveTag({ id, owner, name }: Tag): Promise<void> {
    await this.database.query(
      'insert into tags values ($1, $2, $3) on conflict (id) do update set name = $3',
      id,
      owner,
      name,
    );
  }

  async removeTag({ id }: Tag): Promise<void> {
    await this.database.query('delete from tags where id = $1', id);
  }
}
