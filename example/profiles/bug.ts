import { system } from 'cucumber-claims';
import { injectable } from 'tsyringe';
import { ToDoService } from '../app/to-do-service.js';

/** Has a side effect that no `Then` line asks about. */
@injectable()
class ForgetfulService extends ToDoService {
  override async rename(owner: string, id: string, name: string): Promise<void> {
    await super.rename(owner, id, name);
    await this.setDue(owner, id, null);
  }
}

system({
  profile: 'bug',
  services(container) {
    container.register(ToDoService, { useClass: ForgetfulService });
  },
});
