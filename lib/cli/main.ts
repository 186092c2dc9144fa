#!/usr/bin/env node
// The command: its arguments, and what it loads for them.
import { Command, CommanderError, InvalidArgumentError } from "commander";
import { InputError, systemCode } from "../errors.js";
import { version } from "../package.js";
import { isSpokenFor, reportFailure } from "./failure.js";

function numberArgument(text: string): number {
  const value = text.trim() === "" ? Number.NaN : Number(text);
  if (Number.isNaN(value)) throw new InvalidArgumentError("Give a number, such as 4 or 0.5.");
  return value;
}

function errorTarget(text: string, earlier: Record<string, number> = {}): Record<string, number> {
  const [, name, error] = /^([^=]+)=(.*)$/.exec(text) ?? [];
  if (name === undefined) throw new InvalidArgumentError("Give a name and an error, as in energy=1e-4.");
  return { ...earlier, [name]: numberArgument(error) };
}

function withRunFlags(command: Command): Command {
  return command
    .option("--json", "print the result as JSON, and nothing else, on standard output")
    .option("--threads <count>", "threads to compute on (default: every core allowed)", numberArgument)
    .option("--device <name>", "cpu (the default), cuda or opencl; cuda:0,2 picks devices")
    .option("--checkpoint-seconds <seconds>", "time between checkpoints (default: 300)", numberArgument)
    .option("--mpi", "share the job among the ranks that mpirun or srun has started")
    .option("--ranks-per-task <count>", "with --mpi: how many share one population, ladder or lattice", numberArgument)
    .option("--quiet", "show no progress");
}

// Each command loads only what it needs, which keeps --help and small jobs quick.
const program = new Command("ergodic")
  .description("Free energies and equilibrium averages, with error bars that hold.")
  .version(version)
  .configureOutput({ writeErr: (text) => isSpokenFor() || process.stderr.write(text) })
  .exitOverride();

withRunFlags(program.command("run").description("run a job").argument("<job>", "a YAML or JSON file"))
  .option("--out <folder>", "save the result and checkpoints there")
  .option("--seed <number>", "replace the job's seed", numberArgument)
  .action(async (file, flags) => (await import("./run.js")).runCommand(file, flags));

withRunFlags(
  program
    .command("resume")
    .description("go on with an interrupted run, or extend a finished one")
    .argument("<folder>", "the run's --out folder"),
)
  .option("--until-blocks <count>", "end at this many blocks in all", numberArgument)
  .option("--until-seconds <seconds>", "end after this much time in all", numberArgument)
  .option("--until-error <name=error>", "end at this standard error; may be repeated", errorTarget)
  .action(async (folder, flags) => (await import("./run.js")).resumeCommand(folder, flags));

program
  .command("check")
  .description("validate a job and estimate its memory and time")
  .argument("<job>", "a YAML or JSON file")
  .action(async (file) => (await import("./check.js")).checkCommand(file));

program
  .command("report")
  .description("draw one or more finished runs in one HTML file")
  .argument("<folders...>", "their --out folders")
  .option("--out <file>", "where to write it (default: report.html, in the folder if there is one, or else here)")
  .action(async (folders, flags) => (await import("./report.js")).reportCommand(folders, flags));

program
  .command("devices")
  .description("list the hardware, and why any of it cannot be used")
  .action(async () => (await import("./devices.js")).devicesCommand());

program
  .command("build-mpi")
  .description("build the addon that --mpi needs, against this site's MPI")
  .option("--mpicc <program>", "the C compiler wrapper of that MPI (default: mpicc)")
  .action(async (flags) => (await import("./build-mpi.js")).buildMpiCommand(flags));

program
  .command("examples")
  .description("list the examples, or copy one into this folder")
  .argument("[name]")
  .action(async (name) => (await import("./examples.js")).examplesCommand(name));

// A reader that has gone, as in `| head`, must not cost the run or its files.
for (const stream of [process.stdout, process.stderr]) {
  stream.on("error", (error) => {
    if (systemCode(error) === "EPIPE" || stream === process.stderr) return;
    process.exitCode = 1;
    console.error(`Cannot write the output: ${error.message}`);
  });
}

try {
  await program.parseAsync();
} catch (error) {
  const isInput = error instanceof CommanderError || error instanceof InputError;
  // A launcher that saw this rank fail could end the first before it has spoken.
  if (isInput && isSpokenFor()) process.exitCode = 0;
  else if (error instanceof CommanderError) process.exitCode = error.exitCode === 0 ? 0 : 2;
  else reportFailure(error);
}
