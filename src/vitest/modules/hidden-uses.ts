// What a module may load or read through `vi` and `expect`, where no import shows it.

/** A mock with no factory after its path may be a file in `__mocks__`. */
const MOCK_WITHOUT_FACTORY = String.raw`\.\s*(?:doM|m)ock\s*\((?!(?:import\s*)?\(?[^(),]*\)?\s*,\s*(?:async\b|function\b|\())`;

/** The source of a pattern for the text of a module. */
export const HIDDEN_USES = String.raw`\b(?:importActual|importMock)\b|${MOCK_WITHOUT_FACTORY}|@vitest-environment\b`;
