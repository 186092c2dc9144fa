// The page that lists every key of a job.
import { branchesOf, keysUnder } from "./job-schema.mjs";

/** Limits beyond this only keep the arithmetic finite. */
const isTelling = (limit) => limit !== undefined && Math.abs(limit) <= 1e6 && (limit === 0 || Math.abs(limit) >= 1e-4);

function rangeText({ minimum, exclusiveMinimum, maximum }) {
  const [low, high] = [isTelling(minimum), isTelling(maximum)];
  if (low) return high ? ` from ${minimum} to ${maximum}` : ` from ${minimum}`;
  return `${minimum > 0 || exclusiveMinimum === 0 ? " above 0" : ""}${high ? ` up to ${maximum}` : ""}`;
}

function valuesText(node) {
  const textOf = (branch) => {
    const { type, items, properties } = branch;
    if (branch.enum || "const" in branch)
      return (branch.enum ?? [branch.const]).map((each) => `\`${each}\``).join(", ");
    if (type === "integer" || type === "number")
      return `${type === "integer" ? "whole " : ""}number${rangeText(branch)}`;
    if (type === "array") return Array.isArray(items) ? `list of ${items.length}` : "list";
    if (type === "object") return properties?.spacing ? "range" : properties ? "keys" : "by name";
    return type === "string" ? "text" : "true or false";
  };
  return [...new Set(branchesOf(node).map(textOf))].join("; ");
}

function tableText(rows) {
  const widths = rows[0].map((_, column) => Math.max(...rows.map((row) => row[column].length)));
  const lines = rows.map((row) => row.map((cell, column) => cell.padEnd(widths[column])));
  lines.splice(
    1,
    0,
    widths.map((width) => "-".repeat(width)),
  );
  return lines.map((cells) => `| ${cells.join(" | ")} |`).join("\n");
}

export function jobReference(schema) {
  const sections = new Map();
  const keys = [...keysUnder(schema)];
  const ranges = new Set(keys.flatMap(({ base, key }) => (key === "spacing" ? [base] : [])));
  for (const entry of keys.filter(({ base }) => !ranges.has(base)))
    sections.set(entry.base, [...(sections.get(entry.base) ?? []), entry]);
  const unexplained = [...sections.values()].flat().filter(({ property }) => !property.description);
  if (unexplained.length > 0)
    throw new Error(
      `These keys need a /** comment */ in their schema:\n${unexplained.map(({ path }) => path).join("\n")}`,
    );

  const texts = [...sections].map(([base, entries]) => {
    const kind = entries.find(({ key }) => key === "type");
    const rows = entries
      .filter((entry) => entry !== kind)
      .map(({ key, property, isRequired }) => [
        `\`${key}\``,
        valuesText(property),
        isRequired
          ? "required"
          : "default" in property
            ? `\`${JSON.stringify(property.default).replaceAll('"', "")}\``
            : "",
        property.description.replaceAll("|", "\\|"),
      ]);
    const title = base.replace(/\[[^\]]+\](?=\.)/g, "").replace(/\[(.+)\]$/, ": $1") || "The job";
    return [
      `## ${title}`,
      kind?.property.description,
      rows.length > 0 && tableText([["Key", "Values", "Default", "Meaning"], ...rows]),
    ];
  });
  const opening = [
    "# Job reference",
    "Every key of a job, as `npm run generate` writes it from the schema. A key without a default is tuned or follows from the\nothers, and a _range_ is [`{ from, to, count, spacing }`](jobs.md#temperatures).",
  ];
  return `${[opening, ...texts].flat().filter(Boolean).join("\n\n")}\n`;
}
