// NumPy's archive: a zip of .npy files, format 1.0.
import type { Measurements, NumericArray } from "../result.js";

function npy({ shape, data }: NumericArray): Uint8Array {
  const type = data instanceof Int8Array ? "|i1" : "<f8";
  const description = `{'descr': '${type}', 'fortran_order': False, 'shape': (${shape.map((edge) => `${edge},`).join(" ")}), }`;
  // The magic string, the version and the length take ten bytes, and the data start on a multiple of 64.
  const length = Math.ceil((10 + description.length + 1) / 64) * 64 - 10;
  const header = `\x93NUMPY\x01\x00${String.fromCharCode(length % 256, length >> 8)}${description.padEnd(length - 1)}\n`;
  return Buffer.concat([Buffer.from(header, "latin1"), new Uint8Array(data.buffer, data.byteOffset, data.byteLength)]);
}

export async function npzBytes(arrays: Measurements["arrays"]): Promise<Uint8Array> {
  const { zipSync } = await import("fflate");
  const files = Object.entries(arrays).flatMap(([name, array]) => (array ? [[`${name}.npy`, npy(array)]] : []));
  // A fixed date makes equal results equal files.
  return zipSync(Object.fromEntries(files), { level: 0, mtime: new Date(2000, 0, 1) });
}
