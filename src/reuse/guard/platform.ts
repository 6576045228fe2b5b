// A test that fakes `process.platform` and then loads `node:os` gets the line ends of that platform. In a warm process
// the module has loaded long before, so its constants are set when the file first asks for it.
const { platform } = process;

const CONSTANTS = {
  windows: { EOL: '\r\n', devNull: '\\\\.\\nul' },
  other: { EOL: '\n', devNull: '/dev/null' },
};

/** The guard restores the constants after the file. */
export function followFakedPlatform(os: object): void {
  if (process.platform === platform) return;
  const constants = CONSTANTS[process.platform === 'win32' ? 'windows' : 'other'];
  for (const [name, value] of Object.entries(constants)) Reflect.defineProperty(os, name, { value });
}
