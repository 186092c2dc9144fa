import { constants, existsSync } from "node:fs";
import { copyFile, readdir, readFile } from "node:fs/promises";
import { join, parse } from "node:path";
import { InputError, messageOf } from "../errors.js";
import { suggest } from "../input/fields.js";
import { packageRoot } from "../package.js";

/** An example is a job or a script, with any other files of the same name. Its first line describes it. */
export async function examplesCommand(wanted: string | undefined): Promise<void> {
  const folder = join(packageRoot, "examples");
  const files = (await readdir(folder)).sort();
  const examples = files.filter(
    (file) => file.endsWith(".yaml") || (file.endsWith(".mjs") && !files.includes(file.replace(/mjs$/, "yaml"))),
  );
  const nameOf = (file: string): string => parse(file).name;
  if (wanted === undefined) {
    for (const file of examples) {
      const [firstLine] = (await readFile(join(folder, file), "utf8")).split("\n");
      console.log(`${nameOf(file).padEnd(20)}${firstLine.replace(/^(#|\/\/) /, "")}`);
    }
    console.log('\n"ergodic examples NAME" copies one into this folder.');
    return;
  }

  const main = examples.find((file) => nameOf(file) === wanted || file === wanted);
  if (!main)
    throw new InputError("invalid-option", `There is no example "${wanted}". ${suggest(wanted, examples.map(nameOf))}`);
  const copies = files.filter((file) => nameOf(file) === nameOf(main));
  const taken = copies.find((file) => existsSync(file));
  if (taken)
    throw new InputError(
      "folder-in-use",
      `${taken} is already here, and is not overwritten. Move it, or copy the example into another folder.`,
    );
  for (const file of copies) {
    await copyFile(join(folder, file), file, constants.COPYFILE_EXCL).catch((error) => {
      throw new InputError(
        "unwritable-folder",
        `Cannot write ${file}: ${messageOf(error)}. Change to a folder that you may write to.`,
      );
    });
  }
  console.log(`Wrote ${copies.join(" and ")}. Run it with: ${main.endsWith(".mjs") ? "node" : "ergodic run"} ${main}`);
}
