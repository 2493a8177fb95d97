import type { ClaimsOptions } from './options.js';

/** What `preset()` leaves under `pluginOptions.claims`, for the plugin and the command. */
export interface PresetSettings {
  options: ClaimsOptions;
  /**
   * As keys, because cucumber-js merges the profiles' arrays by position. Not named `paths`, because at any depth
   * it joins the values of that name into an array.
   */
  featurePaths: Record<string, true>;
  /** Parts of the configuration that cucumber-js doesn't show to plugins. */
  language?: string | undefined;
  shard?: string | undefined;
  dryRun?: boolean | undefined;
  report?: string | undefined;
}
