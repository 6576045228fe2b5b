// Starts a real VS Code with the packaged extension: code-server, on the loopback address, with a password for this run.
import { execFileSync, spawn } from 'node:child_process';
import { randomBytes } from 'node:crypto';
import { once } from 'node:events';
import { cpSync, existsSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:net';
import { delimiter, join } from 'node:path';
import { createInterface } from 'node:readline';
import { fileURLToPath } from 'node:url';
import { root, write } from '../../test/support/binaries.js';

const VERSION = '4.114.0';
const prefix = join(root, 'editor', '.cache', `code-server-${VERSION}`);

const SETTINGS = {
  // Nothing may ask another host.
  'telemetry.telemetryLevel': 'off',
  'workbench.enableExperiments': false,
  'extensions.autoCheckUpdates': false,
  'extensions.autoUpdate': false,
  'chat.disableAIFeatures': true,
  'typescript.disableAutomaticTypeAcquisition': true,
  'npm.fetchOnlinePackageInfo': false,
  'json.schemaDownload.enable': false,
  'remote.autoForwardPorts': false,
  // Nothing may open or move by itself.
  'security.workspace.trust.startupPrompt': 'never',
  'workbench.startupEditor': 'none',
  'workbench.secondarySideBar.defaultVisibility': 'hidden',
  'workbench.hover.delay': 3_600_000,
  'workbench.tree.enableStickyScroll': false,
  'testing.automaticallyOpenPeekView': 'never',
  'testing.automaticallyOpenTestResults': 'neverOpen',
  'testing.followRunningTest': false,
  'debug.openDebug': 'neverOpen',
  'debug.internalConsoleOptions': 'neverOpen',
  'files.autoSave': 'off',
  'git.enabled': false,
  'editor.minimap.enabled': false,
  'javascript.validate.enable': false,
  'typescript.validate.enable': false,
  // The terminal's text is then in the page.
  'terminal.integrated.gpuAcceleration': 'off',
};

function install() {
  if (existsSync(join(prefix, 'installed'))) return;
  const args = ['create', '-qy', '-p', prefix, '--override-channels', '-c', 'conda-forge', `code-server=${VERSION}`];
  try {
    execFileSync('micromamba', args, { stdio: ['ignore', 'ignore', 'inherit'] });
  } catch (error) {
    throw error.code === 'ENOENT'
      ? new Error('micromamba is not on PATH. It is needed to install code-server.')
      : error;
  }
  writeFileSync(join(prefix, 'installed'), '');
}

/** Gives a function that calls an action of driver/main.cjs. The driver connects anew when its host is restarted. */
function listenForDriver(path) {
  let connection;
  let calls = 0;
  const waiting = new Map();
  const server = createServer((socket) => {
    connection = socket.on('error', () => {});
    server.emit('driver');
    createInterface({ input: socket }).on('line', (line) => {
      const { call, value, error } = JSON.parse(line);
      waiting.get(call)[error ? 'reject' : 'resolve'](error ? new Error(error) : value);
    });
  });
  server.listen(path).unref();
  return async (action, ...args) => {
    if (!connection?.writable) await once(server, 'driver');
    connection.write(`${JSON.stringify({ call: ++calls, action, args })}\n`);
    return new Promise((resolve, reject) => waiting.set(calls, { resolve, reject }));
  };
}

/** All that the server keeps is in `home`, which is also the user's home for its shells. */
export async function startCodeServer(home) {
  install();
  const password = randomBytes(24).toString('hex');
  const socket = join(home, 'driver.sock');
  write(home, {
    'data/User/settings.json': JSON.stringify(SETTINGS),
    'config.yaml': `bind-addr: 127.0.0.1:0\nauth: password\npassword: "${password}"\ncert: false\n`,
  });
  cpSync(fileURLToPath(new URL('driver', import.meta.url)), join(home, 'extensions', 'driver'), { recursive: true });
  const env = {
    // conda-forge's script runs the first Node on the PATH, and needs its own.
    PATH: join(prefix, 'bin') + delimiter + process.env.PATH,
    HOME: home,
    SHELL: '/bin/bash',
    EXTENSIONS_GALLERY: '{}',
    TSR_DRIVER_SOCKET: socket,
  };
  const own = ['--config=config.yaml', `--user-data-dir=${home}/data`, `--extensions-dir=${home}/extensions`];
  execFileSync('code-server', [...own, '--install-extension', join(root, 'editor', 'tsr.vsix')], { cwd: home, env });

  const driver = listenForDriver(socket);
  const flags = ['--disable-telemetry', '--disable-update-check', '--disable-proxy'];
  const server = spawn('code-server', [...own, ...flags], { cwd: home, env, detached: true });
  // The script is a shell with children, so its whole process group is ended.
  const stop = () => {
    try {
      process.kill(-server.pid, 'SIGKILL');
    } catch {}
  };
  process.on('exit', stop);
  for (const signal of ['SIGINT', 'SIGTERM']) process.on(signal, () => process.exit(1));
  let log = '';
  const url = await new Promise((resolve, reject) => {
    for (const stream of [server.stdout, server.stderr])
      stream.on('data', (text) => {
        log += text;
        const address = /http:\/\/127\.0\.0\.1:\d+\//.exec(log);
        if (address) resolve(address[0]);
      });
    server.on('exit', () => reject(new Error(`code-server ended:\n${log}`)));
  });
  return { url, password, driver, stop };
}
