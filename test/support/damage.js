// Files with a few words changed, which reach deeper into a reader than random text does.
import fc from "fast-check";
import { InputError } from "../../dist/errors.js";

const strayWords = [
  "",
  "\n",
  " ",
  "0",
  "1",
  "2",
  "-1",
  "0.5",
  "1e-320",
  "1e30",
  "1e300",
  "1e999",
  "99999999999",
  "nan",
];
const strayWord = fc.oneof(fc.constantFrom(...strayWords, "#", '"', "=", "Cu", "Atoms"), fc.string({ maxLength: 4 }));

export function damaged(samples) {
  const edits = fc.array(fc.tuple(fc.nat(), strayWord), { minLength: 1, maxLength: 3 });
  return fc
    .tuple(fc.constantFrom(...samples), edits, fc.option(fc.nat(), { freq: 2 }))
    .map(([sample, changes, cut]) => {
      const pieces = sample.split(/(\s)/);
      for (const [place, word] of changes) pieces[place % pieces.length] = word;
      return pieces.slice(0, cut === null ? undefined : cut % (3 * pieces.length)).join("");
    });
}

/** What was read, or undefined if the input was refused. Any other failure is passed on. */
export function readOrRefused(reading) {
  return reading.catch((error) => {
    if (!(error instanceof InputError)) throw error;
  });
}

/** With a few bytes replaced, dropped or repeated, and perhaps cut short. */
export function damagedBytes(sample) {
  const byte = fc.oneof(fc.nat(255), fc.constantFrom(0, 0x7f, 0xff, ...Buffer.from("\n\r -.,019e[{*&:")));
  const edit = fc.tuple(fc.nat(), fc.constantFrom("replace", "replace", "drop", "repeat", "cut"), byte);
  return fc.array(edit, { minLength: 1, maxLength: 3 }).map((edits) =>
    edits.reduce((bytes, [place, kind, value]) => {
      // The generator favours the ends of its range, and the multiplier spreads them over the file.
      const at = (place * 7919) % (bytes.length + 1);
      const [before, from] = [bytes.subarray(0, at), (skipped) => bytes.subarray(Math.max(at + skipped, 0))];
      const after = {
        replace: [Buffer.of(value), from(1)],
        drop: [from(1 + (value % 16))],
        repeat: [from(-value)],
        cut: [],
      };
      return Buffer.concat([before, ...after[kind]]);
    }, sample),
  );
}
