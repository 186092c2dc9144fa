// What a method says about its own report. A table without a plot here gets one for each column of estimates.
import type { StoredResult } from "../formats/result-file.js";

export interface PlotPlan {
  table: string;
  /** A key column. */
  x: string;
  /** The key columns that tell the curves apart; by default all the others. */
  by?: string[];
  /** Each entry is one plot, of a column or of several together; "-name" is the negative. By default, every column. */
  y?: (string | string[])[];
  logX?: boolean;
  logY?: boolean;
  /** Points that do not form a curve. */
  scattered?: boolean;
  /** Gives each curve a plot of its own. */
  apart?: boolean;
  /** Draws this column as a colour over the table's last two keys, in place of curves. */
  colored?: string;
  caption?: string;
}

export interface Presentation {
  plots: PlotPlan[];
  /** Tables that are only drawn, made from the result's arrays. */
  derivedTables?(result: StoredResult): StoredResult["tables"];
  /** To cite. */
  papers: string[];
}

export const papers = {
  barash: "Barash, Weigel, Borovský, Janke and Shchur (2017), GPU accelerated population annealing algorithm",
  lulli:
    "Lulli, Bernaschi and Parisi (2015), Highly optimized simulations on single- and multi-GPU systems of the 3D Ising spin glass model",
  freitas: "Freitas, Asta and de Koning (2016), Nonequilibrium free-energy calculation of solids using LAMMPS",
  paulaLeite:
    "Paula Leite, Freitas, Azevedo and de Koning (2016), The Uhlenbeck-Ford model: Exact virial coefficients and application as a reference system in fluid-phase free-energy calculations",
  pedersen:
    "Pedersen (2013), Direct calculation of the solid-liquid Gibbs free energy difference in a single equilibrium simulation",
  jayasri:
    "Jayasri, Sastry and Murthy (2005), Wang-Landau Monte Carlo simulation of isotropic-nematic transition in liquid crystals",
  shell:
    "Shell, Debenedetti and Panagiotopoulos (2003), An improved Monte Carlo method for direct calculation of the density of states",
  berg: "Berg (2003), Multicanonical simulations step by step",
  care: "Care (1993), Microcanonical Monte Carlo study of a two-dimensional Blume-Capel model",
  okamoto: "Okamoto (2003), Metropolis algorithms in generalized ensemble",
  muguruma:
    "Muguruma and Okamoto (2008), Monte Carlo simulation in the isobaric-multithermal ensemble of a bulk Lennard-Jones fluid system",
  hansmann:
    "Hansmann and Okamoto (1999), Tackling the protein folding problem by a generalized-ensemble approach with Tsallis statistics",
  yoda: "Yoda, Sugita and Okamoto (2014), Protein folding simulations by generalized-ensemble algorithms",
  nagai:
    "Nagai and Takahashi (2014), Mass-scaling replica-exchange molecular dynamics optimizes computational resources with simpler algorithm",
  mukuta:
    "Mukuta and Miura (2018), Development of a generalized hybrid Monte Carlo algorithm to generate the multicanonical ensemble with applications to molecular systems",
  park: "Park and Atchadé (2020), Markov chain Monte Carlo algorithms with sequential proposals",
  campos: "Campos and Sanz-Serna (2015), Extra chance generalized hybrid Monte Carlo",
  chafai: "Chafaï and Ferré (2019), Simulating Coulomb and log-gases with hybrid Monte Carlo algorithms",
  charbonneau:
    "Charbonneau, Gish, Hoy and Morse (2021), Thermodynamic stability of hard sphere crystals in dimensions 3 through 10",
  do: "Do and Wheatley (2013), Density of states partitioning method for calculating the free energy of solids",
  persson: "Persson (2012), Perturbation method to calculate the density of states",
  schnabel: "Schnabel and Janke (2022), Distribution of metastable states of Ising spin glasses",
};

/** For the tables that `ThermalTables` makes. */
export const thermalPlots: PlotPlan[] = [
  { table: "overlapDistribution", x: "overlap", y: ["density"], caption: "The distribution P(q)." },
  { table: "radialDistribution", x: "distance", caption: "The radial distribution g(r)." },
  { table: "samples", x: "sample", y: ["energy", "overlapSquared"], scattered: true },
];
