// Turns the page's packed columns back into numbers. packing.py describes the format.

async function inflated(base64) {
  const text = atob(base64);
  const bytes = new Uint8Array(text.length);
  for (let index = 0; index < text.length; index++) bytes[index] = text.charCodeAt(index);
  const stream = new Blob([bytes]).stream().pipeThrough(new DecompressionStream("deflate"));
  return new Uint8Array(await new Response(stream).arrayBuffer());
}

async function unpackedColumn({ length, decimals, bytes }) {
  const byPlace = await inflated(bytes);
  const values = new Float64Array(length);
  const unitsInOne = 10 ** decimals;
  let whole = 0;
  for (let row = 0; row < length; row++) {
    let unsigned = 0; // its bytes lie `length` apart, and the most significant one is last
    for (let at = byPlace.length - length + row; at >= 0; at -= length) unsigned = unsigned * 256 + byPlace[at];
    whole += unsigned % 2 ? -(unsigned + 1) / 2 : unsigned / 2; // 0, 1, 2, 3 stand for 0, -1, 1, -2
    values[row] = whole / unitsInOne;
  }
  return values;
}

/** The same tables, with an array of numbers for each column. */
export async function unpackedTables(packedTables) {
  const tables = {};
  for (const [table, columns] of Object.entries(packedTables)) {
    tables[table] = {};
    for (const [name, column] of Object.entries(columns)) tables[table][name] = await unpackedColumn(column);
  }
  return tables;
}
