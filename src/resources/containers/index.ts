export { type ComposeOptions, compose } from './compose/compose.js';
export { type ContainerOptions, container } from './container.js';
