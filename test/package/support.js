import { blocksOf } from './examples.js';

/** The code of the README's blocks in one language. */
export const readmeBlocks = (language) =>
  blocksOf('README.md')
    .filter((block) => block.language === language)
    .map(({ code }) => code);
