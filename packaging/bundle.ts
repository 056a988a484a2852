// The command and all its dependencies as one script, since an executable can require only Node's own modules.
import { isAscii } from 'node:buffer';
import { readFileSync } from 'node:fs';
import { isBuiltin } from 'node:module';
import { build, type Plugin } from 'esbuild';
import type { NativeModules } from './native-modules.js';
import { sha256Of } from './tools.js';

/** The file that looks for each package's binary, and what it exports. */
const LOADERS: Record<keyof NativeModules, [file: RegExp, exports: string]> = {
  serialport: [/bindings-cpp\/dist\/serialport-bindings\.js$/, '{ binding: load() }'],
  usb: [/node_modules\/usb\/index\.js$/, 'load()'],
  koffi: [/koffi\/src\/static\.cjs$/, '{ loadStatic: load }'],
};

function embedModules(modules: NativeModules): Plugin {
  return {
    name: 'embed-modules',
    setup(builder) {
      const unused = new Set(Object.keys(LOADERS));
      for (const name of Object.keys(LOADERS) as (keyof NativeModules)[]) {
        const [filter, exports] = LOADERS[name];
        const contents = `
          const load = () => require('./src/support/embedded-module.ts').loadEmbedded({
            name: '${name}',
            bytes: new Uint8Array(require('node:sea').getRawAsset('${name}')),
            sha256: '${sha256Of(readFileSync(modules[name]))}',
          });
          module.exports = ${exports};`;
        builder.onLoad({ filter }, () => {
          unused.delete(name);
          return { contents, resolveDir: process.cwd() };
        });
      }
      // `debug` would take this from the tools that happen to be installed.
      builder.onResolve({ filter: /^supports-color$/ }, ({ path }) => ({
        path,
        namespace: 'none',
      }));
      builder.onLoad({ filter: /./, namespace: 'none' }, () => ({ contents: '' }));
      builder.onEnd(() => ({
        errors: [...unused].map((name) => ({ text: `the loader of ${name} has moved` })),
      }));
    },
  };
}

/** Writes the script, and gives the folders of the packages that went into it. */
export async function bundle(modules: NativeModules, outfile: string): Promise<string[]> {
  const { metafile } = await build({
    entryPoints: ['src/cli/main.ts'],
    outfile,
    bundle: true,
    platform: 'node',
    target: 'node22',
    minify: true,
    lineLimit: 200,
    legalComments: 'none',
    metafile: true,
    logLevel: 'error',
    supported: { 'dynamic-import': false },
    define: { 'import.meta.dirname': '__dirname' },
    // Its ES module has a loader of its own.
    alias: { koffi: './node_modules/koffi/index.cjs' },
    // The executable ignores the variable, but each new thread would read it.
    banner: { js: 'delete process.env.NODE_OPTIONS;' },
    plugins: [embedModules(modules)],
  });
  const imports = Object.values(metafile.outputs).flatMap((output) => output.imports);
  const outside = imports.find(({ path }) => !isBuiltin(path));
  if (outside) throw new Error(`the executable could not require ${outside.path}`);
  if (!isAscii(readFileSync(outfile))) throw new Error(`${outfile} must be ASCII`);
  const folders = Object.keys(metafile.inputs).flatMap(
    (path) => /^.*node_modules\/(@[^/]+\/)?[^/]+/.exec(path)?.[0] ?? [],
  );
  return [...new Set(folders)].sort();
}
