// A long run of any mark, anywhere in any file. A reader whose work grew as the square would take hours, and time out.
import { setImmediate } from "node:timers/promises";
import { expect, test } from "vitest";
import { textSamples } from "../support/sample-files.js";

const length = 1_000_000;
const marks = [...' \r1d.,;"#[{=-\\', "1 ", "a=[", 'a="', '""', " #", "0,", "\n "];

test.each(Object.entries(textSamples))(
  "%s",
  async (_, [text, read]) => {
    const ends = [...text.matchAll(/\n/g)].map(({ index }) => index);
    for (const place of [0, ends[1], ends.at(-1)])
      for (const mark of marks) {
        await setImmediate();
        const changed = `${text.slice(0, place)} ${mark.repeat(length / mark.length)}x${text.slice(place)}`;
        const { name, message } = await read(Buffer.from(changed)).then(
          () => ({ name: "InputError", message: "" }),
          (error) => error,
        );
        expect([name, message.length < 2000], `${JSON.stringify(mark)} at ${place}: ${message.slice(0, 200)}`).toEqual([
          "InputError",
          true,
        ]);
      }
  },
  600_000,
);
