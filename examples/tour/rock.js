import { paper } from './paper.js?use';

export const rock = (rounds) => (rounds > 1 ? `rock < ${paper(rounds - 1)}` : 'rock');

export const exportMenu = {
  params: { rounds: { type: 'number', default: 1 } },
  generate: { play: ({ args }) => rock.bind(null, args.rounds) },
};
