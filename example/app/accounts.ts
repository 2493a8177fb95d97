import { createHash, randomBytes, scryptSync, timingSafeEqual } from 'node:crypto';
import { injectable } from 'tsyringe';
import { Database } from './database.js';

/** Cheap, because every scenario signs in. A real service would use a hundred times as much. */
const SCRYPT_COST = { N: 1024 };

@injectable()
export class Accounts {
  constructor(private readonly database: Database) {}

  async create(name: string, password: string): Promise<void> {
    const salt = randomBytes(16).toString('hex');
    await this.database.query(
      'insert into users values ($1, $2, $3)',
      name,
      salt,
      stretch(password, salt).toString('hex'),
    );
  }

  /** Gives a new token, or nothing if the name or the password is wrong. */
  async signIn(name: string, password: string): Promise<string | undefined> {
    const [user] = await this.database.query<{ salt: string; password_hash: string }>(
      'select * from users where name = $1',
      name,
    );
    if (!user || !timingSafeEqual(stretch(password, user.salt), Buffer.from(user.password_hash, 'hex')))
      return undefined;
    const token = randomBytes(24).toString('base64url');
    await this.database.query('insert into tokens values ($1, $2)', digest(token), name);
    return token;
  }

  async ownerOf(token: string): Promise<string | undefined> {
    const [row] = await this.database.query<{ owner: string }>(
      'select owner from tokens where token_hash = $1',
      digest(token),
    );
    return row?.owner;
  }
}

function stretch(password: string, salt: string): Buffer {
  return scryptSync(password, salt, 32, SCRYPT_COST);
}

function digest(token: string): string {
  return createHash('sha256').update(token).digest('hex');
}
