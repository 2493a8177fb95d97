export { type ComposeOptions, compose } from './compose.js';
export { type ContainerOptions, container } from './container.js';
