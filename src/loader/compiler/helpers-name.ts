/** The variable through which compiled code reaches helpers.ts. oxc has chosen its name. */
export const HELPERS = 'babelHelpers';
