// Every script and job in the documentation runs.
import { mkdirSync, readdirSync, readFileSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { command, launch, root, scratch } from "./support/harness.js";

const pages = [
  "README.md",
  ...readdirSync(join(root, "docs"))
    .filter((file) => file.endsWith(".md"))
    .map((page) => `docs/${page}`),
];
const snippets = pages.flatMap((page) =>
  [...readFileSync(join(root, page), "utf8").matchAll(/```(js|yaml)\n(.*?)```/gs)].map(([, language, code]) => [
    page,
    language,
    code,
  ]),
);

test.each(snippets)("%s: %s", async (_, language, code) => {
  const folder = scratch({ "script.mjs": code, "job.yaml": code });
  mkdirSync(join(folder, "node_modules"));
  symlinkSync(root, join(folder, "node_modules/ergodic"));
  const args = language === "js" ? ["script.mjs"] : [command, "run", "job.yaml", "--quiet"];
  expect(await launch(process.execPath, args, { cwd: folder }).ended).toMatchObject({
    status: 0,
    stdout: expect.stringMatching(/\d/),
    stderr: "",
  });
});

test("every link leads to a file, and to a heading in it", () => {
  for (const page of pages)
    for (const [link, file, anchor] of readFileSync(join(root, page), "utf8").matchAll(
      /\]\(([^#)]*)(?:#([^)]+))?\)/g,
    )) {
      const text = readFileSync(file ? join(root, page, "..", file) : join(root, page), "utf8");
      const anchors = [...text.matchAll(/^#+ (.*)/gm)].map(([, title]) =>
        title
          .toLowerCase()
          .replace(/[^\w -]/g, "")
          .replaceAll(" ", "-"),
      );
      if (anchor) expect(anchors, `${page}: ${link}`).toContain(anchor);
    }
});
