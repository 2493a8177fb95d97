import { identifier, withClient } from '../client.js';
import type { Source, WorkerDatabase } from './engine.js';
import { urlOf } from './server-engine.js';

export function copyForWorker(
  { adminUrl, template }: Source & { engine: 'server' },
  worker: number,
): Promise<WorkerDatabase> {
  const name = `${template}_${worker}`;
  return withClient(adminUrl, async (admin) => {
    await admin.query(`create database ${name} template ${template}`);
    // A copy doesn't get what ALTER DATABASE … SET gave the original, such as a search path.
    const { rows } = await admin.query(
      'select unnest(setconfig) as setting from pg_db_role_setting join pg_database d on d.oid = setdatabase where datname = $1 and setrole = 0',
      [template],
    );
    for (const { setting } of rows) {
      const [, key = '', value] = /^(.*?)=(.*)$/s.exec(setting) ?? [];
      await admin.query('select set_config($1, $2, false)', [key, value]);
      await admin.query(`alter database ${name} set ${key.split('.').map(identifier).join('.')} from current`);
    }
    return { url: urlOf(adminUrl, name), close: async () => undefined };
  });
}
