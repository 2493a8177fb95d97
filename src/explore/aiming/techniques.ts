export type Technique = 'rules' | 'refusals' | 'joins' | 'measures' | 'novelty' | 'waypoints' | 'mix' | 'avoidance';

// For the benchmark, which shows what each is worth by leaving it out.
const leftOut = new Set(process.env.CLAIMS_EXPLORE_WITHOUT?.split(','));

export function uses(technique: Technique): boolean {
  return !leftOut.has(technique);
}
