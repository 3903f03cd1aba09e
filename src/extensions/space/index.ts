export { type Space, spaceOf, type SpacePart } from './space.js';
