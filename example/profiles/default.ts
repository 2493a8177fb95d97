import { declareService } from './service.js';

declareService();
