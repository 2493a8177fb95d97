import { type Act, Given } from 'cucumber-claims';
import { z } from 'zod';
import { Calendar } from '../calendar.js';
import { Day, Today, User } from '../claims.js';
import { Me } from '../me.js';

@Given('I am {word}')
export class BeUser {
  static params = z.object({ user: User });
  static readOnly = true;

  constructor(private readonly me: Me) {}

  act({ params }: Act<typeof BeUser>): void {
    this.me.name = params.user;
  }
}

@Given('today is {}')
export class SetToday {
  static params = z.object({ day: Day });

  constructor(private readonly calendar: Calendar) {}

  act({ params, claims }: Act<typeof SetToday>): void {
    this.calendar.day = params.day;
    claims.of(Today).set(params.day);
  }
}
