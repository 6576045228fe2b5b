// The last preload of a test process whose user has given some. It shows that none of those has ended the process.
import { preloadsEnded } from './preload.js';

preloadsEnded();
