// A script that cools 512 replicas on its own schedule with createSystem.
import { createSystem } from "ergodic";

const system = await createSystem({ type: "edwards-anderson", size: [8, 8, 8] }, { replicas: 512, seed: 1 });
for (let temperature = 2; temperature > 0.3; temperature *= 0.8) {
  await system.sweep({ temperature, sweeps: 1000 });
  console.log(temperature.toFixed(3), Math.min(...(await system.energies())));
}
system.close();
