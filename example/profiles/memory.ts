import { system } from 'cucumber-claims';
import { DirectDriver } from '../acceptance/drivers/driver.js';
import { MemoryStore } from '../app/memory-store.js';

system({
  services(container) {
    container.register('Driver', { useClass: DirectDriver });
    container.register('Store', { useClass: MemoryStore });
  },
});
