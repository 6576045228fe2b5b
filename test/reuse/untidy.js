// What untidy test files do to their process.

const hasSQLite = process.getBuiltinModule('node:sqlite') !== undefined;

/** For each leak: an expression that is true of a clean process, and a statement that makes it false. */
export const LEAKS = {
  'a new global': ["!('leak' in globalThis)", 'globalThis.leak = 1'],
  'a global under a symbol': ["!(Symbol.for('leak') in globalThis)", "globalThis[Symbol.for('leak')] = 1"],
  'a deleted global': ["typeof structuredClone === 'function'", 'delete globalThis.structuredClone'],
  'a replaced fetch': ["fetch.name === 'fetch'", 'globalThis.fetch = function fake() {}'],
  'a property of a global function': ['!fetch.leak', 'fetch.leak = 1'],
  'a method of crypto.subtle': ["crypto.subtle.digest.name === 'digest'", 'crypto.subtle.digest = function fake() {}'],
  'an addition to the context of tests': ['!t.leak', 'Object.getPrototypeOf(t).leak = 1'],
  'a lazily defined global': ["typeof CompressionStream === 'function'", 'globalThis.CompressionStream = 1'],
  'a method of a lazily defined class': ['!Blob.prototype.leak', 'Blob.prototype.leak = 1'],
  'a global behind a setter': ['performance.timeOrigin > 0', 'globalThis.performance = { timeOrigin: 0 }'],
  'an addition to Object.prototype': ['({}).leak === undefined', 'Object.prototype.leak = 1'],
  'a replaced array method': ['[1].findLast(Boolean) === 1', 'Array.prototype.findLast = () => 2'],
  'a property made read-only': [
    "Object.getOwnPropertyDescriptor(Math, 'hypot').writable",
    "Object.defineProperty(Math, 'hypot', { writable: false })",
  ],
  'a prototype that no global names': ['![].values().leak', 'Object.getPrototypeOf([].values()).leak = 1'],
  'a changed prototype chain': ['!Math.leak', 'Object.setPrototypeOf(Math, { leak: 1 })'],
  'Error.stackTraceLimit': ['Error.stackTraceLimit !== 1', 'Error.stackTraceLimit = 1'],
  'Error.prepareStackTrace': ["new Error().stack !== 'leak'", "Error.prepareStackTrace = () => 'leak'"],
  'an export of a built-in module': ["require('os').type() !== 'leak'", "require('os').type = () => 'leak'"],
  'a class of a built-in module': ["!require('zlib').Gzip.prototype.leak", "require('zlib').Gzip.prototype.leak = 1"],
  'a module behind a getter': ["!require('fs/promises').leak", "require('fs').promises.leak = 1"],
  'a module from getBuiltinModule': [
    "!process.getBuiltinModule('dgram').leak",
    "process.getBuiltinModule('dgram').leak = 1",
  ],
  'the named exports of a built-in module': [
    "(await import('node:os')).arch() !== 'leak'",
    "require('os').arch = () => 'leak'; require('module').syncBuiltinESMExports()",
  ],
  'the defaults of inspect': [
    "require('util').inspect.defaultOptions.depth === 2",
    "require('util').inspect.defaultOptions.depth = 9",
  ],
  'the default of maxListeners': [
    "require('events').defaultMaxListeners === 10",
    "require('events').setMaxListeners(3)",
  ],
  'a new variable': ["!('LEAK' in process.env)", "process.env.LEAK = '1'"],
  'a deleted variable': ["process.env.KEPT === 'yes'", 'delete process.env.KEPT'],
  'the time zone': [
    'new Date(0).getTimezoneOffset() !== -345 && new Date(1e12).getTimezoneOffset() !== -345',
    "process.env.TZ = 'Asia/Kathmandu'",
  ],
  'the working directory': ['process.cwd() === __dirname', "process.chdir('node_modules')"],
  'process.argv': ['process.argv.length === 2', "process.argv.push('leak')"],
  'a property of process': ['!process._leak', 'process._leak = {}'],
  'a listener of process': ["process.listenerCount('leak') === 0", "process.on('leak', () => {})"],
  'a signal handler': ["process.listenerCount('SIGHUP') === 0", "process.on('SIGHUP', () => {})"],
  'the maxListeners of process': ['process.getMaxListeners() !== 77', 'process.setMaxListeners(77)'],
  'a property of standard output': ['!process.stdout.isTTY', 'process.stdout.isTTY = true'],
  'a method of console': ["console.table.name !== 'fake'", 'console.table = function fake() {}'],
  'the global agent': ["!require('http').globalAgent.leak", "require('http').globalAgent = { leak: true }"],
  'an option of the global agent': [
    "require('https').globalAgent.maxSockets !== 1",
    "require('https').globalAgent.maxSockets = 1",
  ],
  'a TLS session of the global agent': [
    "!require('https').globalAgent._getSession('leak')",
    "require('https').globalAgent._cacheSession('leak', Buffer.of(1))",
  ],
  'the dispatcher of fetch': [
    "!globalThis[Symbol.for('undici.globalDispatcher.1')]?.leak",
    "globalThis[Symbol.for('undici.globalDispatcher.1')] = { leak: true }",
  ],
  'a subscriber of a diagnostics channel': [
    "!require('diagnostics_channel').hasSubscribers('http.client.request.start')",
    "require('http'); require('diagnostics_channel').subscribe('http.client.request.start', () => {})",
  ],
  'an async hook': [
    '(delete process.env.HOOKED, await new Promise(setImmediate), !process.env.HOOKED)',
    "require('async_hooks').createHook({ init() { process.env.HOOKED = '1'; } }).enable()",
  ],
  'a performance mark': ["performance.getEntriesByName('leak').length === 0", "performance.mark('leak')"],
  'the default highWaterMark': [
    "require('stream').getDefaultHighWaterMark(true) === 16",
    "require('stream').setDefaultHighWaterMark(true, 1)",
  ],
  'the order of DNS results': [
    "require('dns').getDefaultResultOrder() === 'verbatim'",
    "require('dns').setDefaultResultOrder('ipv4first')",
  ],
  'an extension for require': ["!require.extensions['.leak']", "require.extensions['.leak'] = () => {}"],
  'a patch of the module loader': [
    "require('module').prototype.require.name !== 'fake'",
    "const { prototype } = require('module'), real = prototype.require; prototype.require = function fake(id) { return real.call(this, id); }",
  ],
  'data for worker threads': [
    "!require('worker_threads').getEnvironmentData('leak')",
    "require('worker_threads').setEnvironmentData('leak', 1)",
  ],
  'a property of a function of a built-in module': [
    "!require('fs').readFile[require('util').promisify.custom]",
    "require('fs').readFile[require('util').promisify.custom] = () => {}",
  ],
  'the prototype of file handles': [
    "await require('fs/promises').open(__filename).then((handle) => handle.close().then(() => !handle.leak))",
    "await require('fs/promises').open(__filename).then((handle) => handle.close(Object.getPrototypeOf(handle).leak = 1))",
  ],
  'the prototype of mocks': ['!t.mock.fn().mock.leak', 'Object.getPrototypeOf(t.mock.fn().mock).leak = 1'],
  'a faked platform': ["process.platform !== 'leak'", "Object.defineProperty(process, 'platform', { value: 'leak' })"],
  'a patch during which a built-in module is first loaded': [
    "require('dgram').createSocket.name === 'createSocket' && require('util').inherits.name === 'inherits'",
    "require('util').inherits = function fake() {}; require('http2'); assert.equal(require('util').inherits.name, 'fake')",
  ],
  'a global that cannot be deleted': [
    "!('permanent' in globalThis)",
    "Object.defineProperty(globalThis, 'permanent', { value: 1 })",
  ],
  'permanent properties of other shared objects': [
    "!require('fs')[Symbol.for('leak')] && !Reflect.leak",
    `Reflect.defineProperty(require('fs'), Symbol.for('leak'), { get: () => 1 });
     Object.defineProperties(Reflect, { leak: { value: 1 } })`,
  ],
  'a property that was made permanent': [
    "Object.getOwnPropertyDescriptor(Math, 'cbrt').configurable",
    "Object.defineProperty(Math, 'cbrt', { configurable: false })",
  ],
  "a function of Node's binding": [
    "!process.binding('fs').stat.leak",
    "const { stat } = process.binding('fs'); process.binding('fs').stat = Object.assign((...args) => stat(...args), { leak: true })",
  ],
  'a timer of the console': ["!console._times.has('leak')", "console.time('leak')"],
  'the URL of a blob': [
    "!require('fs').existsSync('node_modules/blob') || !require('buffer').resolveObjectURL(require('fs').readFileSync('node_modules/blob', 'utf8'))",
    "require('fs').writeFileSync(__dirname + '/node_modules/blob', URL.createObjectURL(new Blob([])))",
  ],
  ...(hasSQLite && {
    'a shared in-memory database': [
      `!new (require('node:sqlite').DatabaseSync)('file::memory:?cache=shared').prepare('select * from sqlite_master').get()`,
      `(globalThis.db = new (require('node:sqlite').DatabaseSync)('file::memory:?cache=shared')).exec('create table t(a)')`,
    ],
  }),
  ...(Object.hasOwn(globalThis, 'sessionStorage') && {
    'an item of sessionStorage': ["sessionStorage.getItem('leak') === null", "sessionStorage.setItem('leak', '1')"],
  }),
  ...(process.platform !== 'win32' && { 'the umask': ['process.umask() !== 0o137', 'process.umask(0o137)'] }),
};

const MARK = "() => require('fs').appendFileSync(__dirname + '/node_modules/ran-late', t.name + ' ')";

/** What a file leaves open. `MARK` must not run once the file has ended. */
export const LEFTOVERS = {
  'an unreferenced interval': `let hasEnded; process.on('exit', () => { hasEnded = true; });
    setInterval(() => hasEnded && (${MARK})(), 1).unref()`,
  'an unreferenced promise of a timer': `require('timers/promises').setTimeout(1e6, 0, { ref: false }).finally(${MARK})`,
  'a timer set by an exit listener': `process.on('exit', () => setTimeout(${MARK}, 1))`,
  'an unreferenced server with a close method of its own': `await new Promise((resolve) =>
    Object.assign(require('net').createServer(), { close: ${MARK} }).listen(0, '127.0.0.1', resolve).unref())`,
  'both ends of an unreferenced connection': `const net = require('net');
    const server = net.createServer((socket) => socket.unref().on('close', ${MARK})).listen(0, '127.0.0.1').unref();
    await require('events').once(server, 'listening');
    const client = net.connect(server.address().port, '127.0.0.1').on('close', ${MARK});
    await require('events').once(server, 'connection');
    client.unref()`,
  'a datagram socket': `await new Promise((resolve) =>
    require('dgram').createSocket('udp4').on('close', ${MARK}).bind(0, '127.0.0.1', resolve).unref())`,
  'file watchers': `require('fs').watch(__filename).on('close', ${MARK}).unref();
    assert.equal(require('fs').watchFile(__dirname, ${MARK}).unref().listenerCount('change'), 1)`,
  'message ports': `globalThis.ports = [new MessageChannel().port1.on('close', ${MARK}), new BroadcastChannel('leak')];
    for (const port of ports) port.unref()`,
  'an open file handle': "globalThis.kept = await require('fs').promises.open(__filename)",
  'a write stream that is never ended': `const fs = require('fs'), path = __dirname + '/node_modules/log';
    const open = () => fs.readdirSync('/proc/self/fd').filter((fd) => fs.existsSync('/proc/self/fd/' + fd)).map((fd) => fs.readlinkSync('/proc/self/fd/' + fd));
    if (process.platform === 'linux') assert.ok(!open().includes(path));
    await new Promise((resolve) => fs.createWriteStream(path).on('close', ${MARK}).write('line', resolve))`,
  'an unreferenced worker': `const worker = new (require('worker_threads').Worker)('setInterval(() => {}, 1e6)', { eval: true });
    await require('events').once(worker.on('exit', ${MARK}), 'online');
    worker.unref()`,
  'a wait on shared memory': `let hasEnded; process.on('exit', () => { hasEnded = true; });
    await new Promise((resolve) => setTimeout(resolve, 20));
    Atomics.waitAsync(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 10).value.then(() => hasEnded && (${MARK})())`,
  ...(process.platform === 'linux' && {
    'an unreferenced child process': `const fs = require('fs'), note = __dirname + '/node_modules/child';
      if (fs.existsSync(note)) assert.throws(() => process.kill(Number(fs.readFileSync(note, 'utf8')), 0));
      const child = require('child_process').spawn('sleep', ['60']).on('exit', ${MARK});
      for (const each of [child, ...child.stdio]) each.unref();
      fs.writeFileSync(note, String(child.pid))`,
  }),
  'a finalizer': `let hasEnded; process.on('exit', () => { hasEnded = true; });
    globalThis.gc?.();
    await new Promise((resolve) => setTimeout(resolve, 5));
    globalThis.target = {};
    const registry = new FinalizationRegistry(() => hasEnded && (${MARK})());
    registry.register(target);
    Math.hypot[Symbol()] = registry`,
};

/** What a file does, and the cause that the run then gives. */
export const RETIREMENTS = {
  'a detached child process': [
    `const waits = 'setTimeout(() => {}, 5000)';
     require('child_process').spawn(process.execPath, ['-e', waits], { stdio: 'ignore', detached: true }).unref()`,
    'a child process that was left running',
  ],
  'input pushed to standard input': ['process.stdin.push(null)', 'a call of push()'],
  ...(process.platform === 'linux' && {
    'a process that a shell left running': [
      "require('child_process').execSync('sleep 60 &', { stdio: 'ignore' })",
      'a background process',
    ],
    'a closed standard descriptor': ["require('fs').closeSync(1)", 'the standard descriptors'],
  }),
  'a frozen built-in': ['assert.ok(!Object.isFrozen(Math)); Object.freeze(Math)', 'a frozen or sealed Math'],
  'a permanent global that the file tries to delete': [
    `assert.ok(!globalThis.fixed);
     Object.defineProperty(globalThis, 'fixed', { value: 1 });
     assert.throws(() => { 'use strict'; delete globalThis.fixed; }, TypeError)`,
    'a permanent globalThis.fixed',
  ],
  'a constant in the global scope': [
    "require('vm').runInThisContext('const leak = () => {}; leak')",
    'global variables',
  ],
  'a native addon that is not made to be loaded again': [
    "assert.throws(() => process.dlopen({ exports: {} }, __dirname + '/package.json'))",
    'a native addon that can be loaded only once',
  ],
  'the domain module': ["require('domain')", 'node:domain'],
  'a warning that Node gives once, for which the file listens': [
    "const warned = require('events').once(process, 'warning'); new Buffer(1); await warned",
    'a warning that Node gives only once',
  ],
  'a folder that is left open': ["globalThis.kept = require('fs').opendirSync(__dirname)", 'a file that was left open'],
  'a part of Node first loaded on a faked platform': [
    `const { platform } = process;
     Object.defineProperty(process, 'platform', { value: 'win32' });
     try { require('child_process'); } finally { Object.defineProperty(process, 'platform', { value: platform }); }`,
    'a faked platform',
  ],
  'a mock that a part of Node takes as it loads': [
    `const fs = require('fs'), file = __dirname + '/node_modules/doomed';
     fs.writeFileSync(file, '');
     const unlink = t.mock.method(fs, 'unlink');
     await fs.promises.rm(file);
     assert.equal(unlink.mock.callCount(), 1)`,
    'a replacement of fs.unlink',
  ],
  'a mock of fs.promises that a part of Node takes as it loads': [
    `const fs = require('fs');
     t.mock.method(fs.promises, 'mkdir');
     await new Promise((resolve) => fs.cp(__filename, __dirname + '/node_modules/copy', resolve))`,
    'a replacement of fs/promises.mkdir',
  ],
  'a folder named by the pid': [
    "require('fs').mkdirSync(__dirname + '/node_modules/run-' + process.pid)",
    'named by process.pid',
  ],
  'a database named by the pid': [
    `const net = require('net'), server = net.createServer((socket) => socket.resume()).listen(0, '127.0.0.1');
     await require('events').once(server, 'listening');
     await require('events').once(net.connect(server.address().port, '127.0.0.1').end('create database test_' + process.pid), 'close');
     server.close()`,
    'process.pid in a message to a server',
  ],
  'a setter that the guard has no entry for': [
    "require('http').setMaxIdleHTTPParsers(1)",
    'a call of setMaxIdleHTTPParsers()',
  ],
  ...(globalThis.navigator?.locks && {
    'a Web Lock': [
      `assert.ok(await new Promise((resolve) =>
         navigator.locks.request('leak', { ifAvailable: true }, (lock) => new Promise(() => resolve(lock)))))`,
      'a Web Lock',
    ],
  }),
  'a corked standard error': [
    'assert.ok(!process.stderr.writableCorked); process.stderr.cork()',
    'the state of process.stderr',
  ],
};
