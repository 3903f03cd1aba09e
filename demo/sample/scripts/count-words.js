// Press Run. This folder is the script's whole
// file system: it is / to `fs` and to `qt`.
/* global fs, qt */

const { QDir } = qt;
let table = 'file,words\n';
for (const name of QDir.root().entryList(['*.txt'])) {
  const words = (await fs.readText(name)).match(/\S+/g) ?? [];
  console.log(`${name} has ${words.length} words`);
  table += `${name},${words.length}\n`;
}
await fs.writeFile('words.csv', table);

console.log('Can it see ../notes?', fs.exists('../notes'));
