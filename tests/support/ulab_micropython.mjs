// Runs a script on WebAssembly MicroPython with ulab: node THIS PACKAGE_FOLDER SCRIPT [IMPORT_FOLDER]...
// Its file system is in memory, so the folders are copied in. The script's own becomes the current one.
import { readdirSync, readFileSync, writeSync } from "node:fs";
import { dirname, join } from "node:path";
import { pathToFileURL } from "node:url";

const [home, script, ...importFolders] = process.argv.slice(2);
const { loadMicroPython } = await import(pathToFileURL(join(home, "micropython.mjs")));
const python = await loadMicroPython({ url: join(home, "micropython-ulab.wasm"), pystack: 16 * 1024 });

function copyIn(source, target) {
  python.FS.mkdir(target);
  for (const entry of readdirSync(source, { withFileTypes: true })) {
    const [from, to] = [join(source, entry.name), `${target}/${entry.name}`];
    if (entry.isFile()) python.FS.writeFile(to, readFileSync(from));
    else if (entry.isDirectory() && entry.name !== "__pycache__") copyIn(from, to);
  }
}

importFolders.forEach((folder, index) => {
  copyIn(folder, `/import${index}`);
  python.runPython(`import sys; sys.path.append("/import${index}")`);
});
copyIn(dirname(script), "/current");
python.FS.chdir("/current");
try {
  python.runPython(readFileSync(script, "utf8"));
} catch (error) {
  writeSync(2, `${error.message}\n`);
  process.exitCode = 1;
}
