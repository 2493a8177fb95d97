import { system } from 'cucumber-claims';
import { redis } from 'cucumber-claims/redis';
import { CachedStore } from '../app/cached-store.js';
import { declareService } from './service.js';

declareService('container');

const cache = redis({ engine: 'container' });

system({
  resources: [cache],
  services(container) {
    container.register('Store', { useClass: CachedStore });
    container.register('RedisUrl', { useValue: cache.url });
  },
});
