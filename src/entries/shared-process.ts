// The main module of `--isolation none`, and of a process for a file in a dialect. Node runs it after the user's preloads.
import { loadSharedFiles } from './preload.js';

loadSharedFiles();
