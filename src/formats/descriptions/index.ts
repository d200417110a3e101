export { parseDescription, parseTerminology } from './parse.js';
