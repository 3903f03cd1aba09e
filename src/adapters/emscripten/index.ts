export { type EmscriptenFS, type EmscriptenMount, mountInEmscripten } from './mount-in-emscripten.js';
