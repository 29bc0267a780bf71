import { scissors } from './scissors.js?use';

export const paper = (rounds) => (rounds > 1 ? `paper < ${scissors()}` : 'paper');
