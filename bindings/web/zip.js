// A zip file whose members are stored as they are.
/* exported zipOf */

/** @param {Uint8Array} bytes */
function crc32(bytes) {
  let crc = ~0;
  for (const byte of bytes) {
    crc ^= byte;
    for (let bit = 0; bit < 8; bit++) crc = (crc >>> 1) ^ (0xedb88320 & -(crc & 1));
  }
  return ~crc;
}

/**
 * Little-endian, from pairs of a width and a value.
 * @param {number[][]} fields
 */
function packed(...fields) {
  return Uint8Array.from(
    fields.flatMap(([width, value]) => Array.from({ length: width }, (_, i) => value >>> (8 * i)))
  );
}

/** @param {[string, Uint8Array][]} files */
function zipOf(files) {
  const FIRST_DAY_OF_1980 = 0x21 << 16;
  const members = [];
  const directory = [];
  let offset = 0;
  for (const [name, bytes] of files) {
    const letters = new TextEncoder().encode(name);
    const about = packed(
      [2, 10], [4, 0], [4, FIRST_DAY_OF_1980], [4, crc32(bytes)], [4, bytes.length],
      [4, bytes.length], [2, letters.length], [2, 0]
    );
    members.push(packed([4, 0x04034b50]), about, letters, bytes);
    directory.push(packed([4, 0x02014b50], [2, 10]), about, packed([10, 0], [4, offset]), letters);
    offset += 4 + about.length + letters.length + bytes.length;
  }
  const size = directory.reduce((sum, part) => sum + part.length, 0);
  const count = [2, files.length];
  const end = packed([4, 0x06054b50], [4, 0], count, count, [4, size], [4, offset], [2, 0]);
  return new Blob([...members, ...directory, end], { type: "application/zip" });
}
