// The JSON Schema of a job. Its descriptions are the comments on the keys in the source.
import { fileURLToPath } from "node:url";
import ts from "typescript";
import * as z from "zod";
import { jobSchema } from "../../dist/job/schema.js";

const pathOf = (file) => fileURLToPath(new URL(`../../${file}`, import.meta.url));
const { options } = ts.convertCompilerOptionsFromJson(
  ts.readConfigFile(pathOf("tsconfig.json"), ts.sys.readFile).config.compilerOptions,
  pathOf(""),
);
const program = ts.createProgram([pathOf("lib/index.ts")], options);
export const checker = program.getTypeChecker();

export function exportsOf(file) {
  return checker.getExportsOfModule(checker.getSymbolAtLocation(program.getSourceFile(pathOf(file))));
}

export const membersOf = (type) => (type.isUnion() ? type.types : [type]);
export const branchesOf = (node) => (node.anyOf ?? node.oneOf)?.flatMap(branchesOf) ?? [node];

function describe(node, type) {
  for (const branch of branchesOf(node)) {
    if (branch.items?.properties)
      describe(
        branch.items,
        membersOf(type)
          .find((each) => checker.isArrayType(each))
          .getNumberIndexType(),
      );
    if (!branch.properties) continue;
    const wanted = branch.properties.type?.const;
    const member = membersOf(type).find(
      (each) =>
        Object.keys(branch.properties).every((key) => each.getProperty(key)) &&
        (wanted === undefined || checker.getTypeOfSymbol(each.getProperty("type")).value === wanted),
    );
    for (const [key, property] of Object.entries(branch.properties)) {
      const symbol = member.getProperty(key);
      const text = ts.displayPartsToString(symbol.getDocumentationComment(checker)).replace(/\s+/g, " ");
      if (text) property.description = text;
      describe(property, checker.getTypeOfSymbol(symbol));
    }
  }
}

export function describedSchema() {
  // A copy through JSON unshares the nodes of keys that have one schema.
  const schema = JSON.parse(JSON.stringify(z.toJSONSchema(jobSchema, { io: "input", target: "draft-7" })));
  const parsedJob = exportsOf("lib/job/schema.ts").find(({ name }) => name === "ParsedJob");
  describe(schema, checker.getDeclaredTypeOfSymbol(parsedJob));
  return { $schema: schema.$schema, title: "A job for Ergodic", ...schema };
}

/** Every key under `node`, with its dotted path. A `type` that chooses among sets of keys shows as `path[type]`. */
export function* keysUnder(node, path = "") {
  for (const branch of branchesOf(node)) {
    if (branch.items?.properties) yield* keysUnder(branch.items, `${path}[]`);
    const kind = branch.properties?.type?.const;
    const base = kind === undefined ? path : `${path}[${kind}]`;
    for (const [key, property] of Object.entries(branch.properties ?? {})) {
      const own = base ? `${base}.${key}` : key;
      yield { path: own, base, key, property, isRequired: branch.required?.includes(key) ?? false };
      yield* keysUnder(property, own);
    }
  }
}
