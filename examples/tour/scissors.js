// When this line links, rock.js has not run, so its generator cannot either. `play` gets its value once it has.
import { play } from './rock.js?use';

export const scissors = () => `scissors < ${play()}`;
