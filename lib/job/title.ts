// What a job is called in a summary or a report. Any part of it may have been left to a scan.

export interface JobOutline {
  model?: { type?: string };
  method?: { type?: string };
  scan?: Record<string, unknown[]>;
}

export function typesOf(job: JobOutline, part: "model" | "method"): string[] {
  const wholes = job.scan?.[part]?.map((each) => Reflect.get(Object(each), "type"));
  return [...new Set((job.scan?.[`${part}.type`] ?? wholes ?? [job[part]?.type]).map(String))];
}

export function jobTitle(job: JobOutline): string {
  return `${typesOf(job, "model").join(", ")} by ${typesOf(job, "method").join(", ")}`;
}
