// Small molecules with made-up constants, and their AMBER files. It needs no test runner, so scripts can use it too.

export const chargeUnit = 18.2223;
export const boltzmann = 1.380649e-23 / (4184 / 6.02214076e23);
const radians = Math.PI / 180;

export const minus = (a, b) => a.map((x, k) => x - b[k]);
export const dot = (a, b) => a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
export const distance = (a, b) => Math.hypot(...minus(a, b));
export const cross = (a, b) => [a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]];
const unit = (a) => a.map((x) => x / Math.hypot(...a));
export const angleOf = (a, b, c) => Math.acos(dot(unit(minus(a, b)), unit(minus(c, b))));
export const pointsOf = (flat) => Array.from({ length: flat.length / 3 }, (_, k) => [...flat.slice(3 * k, 3 * k + 3)]);

export function dihedralOf(a, b, c, d) {
  const [near, far] = [cross(minus(b, a), minus(c, b)), cross(minus(c, b), minus(d, c))];
  return Math.atan2(dot(cross(near, far), unit(minus(c, b))), dot(near, far));
}

export const kinds = {
  C: { mass: 12.01, sigma: 3.4, depth: 0.1, radius: 1.7, screen: 0.72 },
  N: { mass: 14.01, sigma: 3.25, depth: 0.17, radius: 1.55, screen: 0.79 },
  O: { mass: 16, sigma: 3.1507, depth: 0.152, radius: 1.5, screen: 0.85 },
  H: { mass: 1.008, sigma: 2, depth: 0.016, radius: 1.2, screen: 0.85 },
  W: { mass: 1.008, sigma: 1, depth: 0, radius: 0.8, screen: 0.85 },
};
const kindNames = Object.keys(kinds);

/** Name, residue, charge; then the atom it is bonded to, two more before that, and the length, angle and dihedral. */
const peptideRows = `
  CH3 1 -0.3; C 1 0.55 0; O 1 -0.55 1; N 2 -0.4 1 0 2 1.34 116 180; CA 2 0 3 1 0 1.45 122 180; C 2 0.55 4 3 1 1.52 111 -80;
  N 3 -0.4 5 4 3 1.34 116 75; CH3 3 -0.2 6 5 4 1.45 122 180; H1 1 0.1 0 1 2 1.09 109 0; H2 1 0.1 0 1 2 1.09 109 120;
  H3 1 0.1 0 1 2 1.09 109 -120; H 2 0.3 3 1 0 1.01 119 0; HA2 2 0.05 4 3 1 1.09 109 40; HA3 2 0.05 4 3 1 1.09 109 160;
  O 2 -0.55 5 4 3 1.23 121 -105; H 3 0.3 6 5 4 1.01 119 0; H1 3 0.1 7 6 5 1.09 109 60; H2 3 0.1 7 6 5 1.09 109 180;
  H3 3 0.1 7 6 5 1.09 109 -60`;

/** Glycine with both ends capped. */
export function peptide() {
  const rows = peptideRows.split(";").map((row) => row.trim().split(/\s+/));
  const points = [
    [0, 0, 0],
    [1.52, 0, 0],
    [2.15, 1.05, 0],
  ];
  for (const [c, b, a, length, angle, turn] of rows.slice(3).map((row) => row.slice(3).map(Number))) {
    const along = unit(minus(points[c], points[b]));
    const normal = unit(cross(minus(points[b], points[a]), along));
    const [side, out] = [cross(normal, along), length * Math.sin(angle * radians)];
    points.push(
      points[c].map(
        (x, k) =>
          x -
          length * Math.cos(angle * radians) * along[k] +
          out * (Math.cos(turn * radians) * side[k] + Math.sin(turn * radians) * normal[k]),
      ),
    );
  }
  const order = rows.map((_, k) => k).sort((j, k) => rows[j][1] - rows[k][1]);
  return {
    atoms: order.map((k) => ({
      name: rows[k][0],
      kind: rows[k][0][0],
      charge: Number(rows[k][2]),
      residue: ["ACE", "GLY", "NME"][rows[k][1] - 1],
      at: points[k],
    })),
    links: rows.slice(1).map((row, k) => [order.indexOf(Number(row[3])), order.indexOf(k + 1)]),
  };
}

export function methane(center) {
  const corners = [
    [1, 1, 1],
    [1, -1, -1],
    [-1, 1, -1],
    [-1, -1, 1],
  ];
  const hydrogens = corners.map((corner, k) => ({
    name: `H${k}`,
    kind: "H",
    charge: 0.05,
    at: center.map((x, axis) => x + 0.63 * corner[axis]),
  }));
  return {
    atoms: [{ name: "C", kind: "C", charge: -0.2, at: center }, ...hydrogens].map((atom) => ({
      ...atom,
      residue: "CH4",
    })),
    links: corners.map((_, k) => [0, k + 1]),
  };
}

/** TIP3P's shape and charges, with a bond between the hydrogens as tleap has it. */
export function water(center, random, charge = 0.417) {
  const along = unit([random(), random(), random()].map((x) => x - 0.5));
  const side = unit(cross(along, [random(), random(), random()]));
  const hydrogen = (sign) => ({
    name: `H${1.5 + sign / 2}`,
    kind: "W",
    charge,
    at: center.map((x, k) => x + 0.585882 * along[k] + sign * 0.75695 * side[k]),
  });
  return {
    atoms: [{ name: "O", kind: "O", charge: -2 * charge, at: center }, hydrogen(-1), hydrogen(1)].map((atom) => ({
      ...atom,
      residue: "WAT",
    })),
    links: [
      [0, 1],
      [0, 2],
      [1, 2],
    ],
  };
}

/** On a grid about the origin, where the others leave room. */
export function waters(side, spacing, others = [], charge = undefined) {
  let draws = side;
  const random = () => ((++draws) ** 2 * Math.SQRT2) % 1;
  const sites = Array.from({ length: side ** 3 }, (_, k) =>
    [k % side, Math.floor(k / side) % side, Math.floor(k / side ** 2)].map((step) => (step - side / 2) * spacing + 2),
  );
  const taken = others.flatMap(({ atoms }) => atoms.map(({ at }) => at));
  return sites
    .filter((site) => taken.every((at) => distance(at, site) > 2.9))
    .map((site) => water(site, random, charge));
}

/** A map with a slope along both angles, which splines follow to about 10⁻⁴. */
export const correction = (phi, psi) => Math.cos(phi - 0.4) + 0.5 * Math.sin(phi + psi) - 0.3 * Math.cos(psi);

/** Bonds and angles rest where they start. `charmm` adds its terms, and `special` a pair of kinds that is not combined. */
export function systemOf(molecules, { box, charmm = false, special = false } = {}) {
  const [atoms, links, starts] = [[], [], []];
  for (const molecule of molecules) {
    links.push(...molecule.links.map((link) => link.map((atom) => atom + atoms.length)));
    for (const [k, atom] of molecule.atoms.entries())
      if (atom.residue !== molecule.atoms[k - 1]?.residue) starts.push(atoms.length + k);
    atoms.push(...molecule.atoms);
  }
  const beside = atoms.map(() => []);
  for (const [a, b] of links) beside[a].push(b) && beside[b].push(a);
  const longer = (paths) =>
    paths.flatMap((path) => beside[path.at(-1)].filter((next) => !path.includes(next)).map((next) => [...path, next]));
  const triples = longer(longer(atoms.map((_, atom) => [atom])));
  const once = (paths) => paths.filter((path) => path[0] < path.at(-1) && atoms[path[0]].residue !== "WAT");
  const [angles, torsions] = [once(triples), once(longer(triples))];
  const at = (path) => path.map((atom) => atoms[atom].at);
  const find = (residue, name) => atoms.findIndex((atom) => atom.residue === residue && atom.name === name);
  const backbone = [find("ACE", "C"), ...["N", "CA", "C"].map((name) => find("GLY", name)), find("NME", "N")];
  const pairOf = (first, second) => {
    const [a, b] = [kinds[first], kinds[second]];
    const [sixth, depth] = [
      ((a.sigma + b.sigma) / 2) ** 6,
      4 * Math.sqrt(a.depth * b.depth) * (special && [first, second].sort().join("") === "HO" ? 3 : 1),
    ];
    return [depth * sixth ** 2, depth * sixth];
  };
  return {
    ...{ atoms, starts, box, charmm, backbone, pairOf, positions: atoms.map((atom) => atom.at) },
    bonds: links.map((path) => ({ path, stiffness: 350, rest: distance(...at(path)) })),
    angles: angles.map((path) => ({ path, stiffness: 50, rest: angleOf(...at(path)) })),
    torsions: torsions.flatMap((path, k) => [
      { path, height: 0.15, periodicity: 3, phase: 0, hasEnds: true },
      ...(k % 3 === 0 ? [{ path, height: 0.4, periodicity: 1 + (k % 2), phase: 2.5, hasEnds: false }] : []),
    ]),
    ureyBradleys: charmm ? angles.slice(0, 5).map(([a, , c]) => ({ path: [a, c], stiffness: 20, rest: 2.2 })) : [],
    impropers: charmm
      ? [{ path: [backbone[3], backbone[2], backbone[4], find("GLY", "O")], stiffness: 20, rest: 10 * radians }]
      : [],
    excluded: new Set(
      [...links, ...angles, ...torsions].map((path) => String([path[0], path.at(-1)].sort((a, b) => a - b))),
    ),
  };
}

/** By flag. Each term has a type of its own. */
export function sectionsOf(system) {
  const { atoms, starts, bonds, angles, torsions, ureyBradleys, impropers, charmm, box } = system;
  const reals = (values) => ({
    format: "5E16.8",
    each: 5,
    cells: values.map((value) => value.toExponential(8).toUpperCase().padStart(16)),
  });
  const wholes = (values) => ({ format: "10I8", each: 10, cells: values.map((value) => String(value).padStart(8)) });
  const names = (values) => ({ format: "20a4", each: 20, cells: values.map((name) => name.padEnd(4)) });
  const ofAtoms = (property) => reals(atoms.map(({ kind }) => kinds[kind][property]));
  const column = (terms, property) => reals(terms.map((term) => term[property]));
  const tripled = (terms) =>
    wholes(
      terms.flatMap(({ path, hasEnds = true }, type) => [
        ...path.map((atom, k) => (k === 2 && !hasEnds ? -3 : 3) * atom),
        type + 1,
      ]),
    );
  const counted = (terms) => wholes(terms.flatMap(({ path }, type) => [...path.map((atom) => atom + 1), type + 1]));
  const partners = atoms.map(() => []);
  for (const [a, b] of [...system.excluded].map((pair) => pair.split(",").map(Number))) partners[a].push(b + 1);
  const exclusions = partners.map((list) => (list.length > 0 ? list : [0]));
  const pairs = kindNames.flatMap((first, j) =>
    kindNames.slice(0, j + 1).map((second) => system.pairOf(first, second)),
  );
  const [n, counts] = [kindNames.length, [bonds.length, angles.length, torsions.length]];
  const step = (k) => -Math.PI + (k * Math.PI) / 12;
  // A minus sign needs an index above 0.
  const turned = torsions.map((term) => (term.path[2] === 0 ? { ...term, path: term.path.toReversed() } : term));
  return {
    POINTERS: wholes([
      atoms.length,
      n,
      0,
      counts[0],
      0,
      counts[1],
      0,
      counts[2],
      0,
      0,
      exclusions.flat().length,
      starts.length,
      ...counts,
      ...counts,
      ...Array(9).fill(0),
      box ? 1 : 0,
      0,
      0,
      0,
    ]),
    ATOM_NAME: names(atoms.map(({ name }) => name)),
    CHARGE: reals(atoms.map(({ charge }) => charge * chargeUnit)),
    MASS: ofAtoms("mass"),
    ATOM_TYPE_INDEX: wholes(atoms.map(({ kind }) => kindNames.indexOf(kind) + 1)),
    NUMBER_EXCLUDED_ATOMS: wholes(exclusions.map((list) => list.length)),
    EXCLUDED_ATOMS_LIST: wholes(exclusions.flat()),
    NONBONDED_PARM_INDEX: wholes(
      kindNames.flatMap((_, j) =>
        kindNames.map((_, k) => (Math.max(j, k) * (Math.max(j, k) + 1)) / 2 + Math.min(j, k) + 1),
      ),
    ),
    RESIDUE_LABEL: names(starts.map((atom) => atoms[atom].residue)),
    RESIDUE_POINTER: wholes(starts.map((atom) => atom + 1)),
    BOND_FORCE_CONSTANT: column(bonds, "stiffness"),
    BOND_EQUIL_VALUE: column(bonds, "rest"),
    ANGLE_FORCE_CONSTANT: column(angles, "stiffness"),
    ANGLE_EQUIL_VALUE: column(angles, "rest"),
    DIHEDRAL_FORCE_CONSTANT: column(torsions, "height"),
    DIHEDRAL_PERIODICITY: column(torsions, "periodicity"),
    DIHEDRAL_PHASE: column(torsions, "phase"),
    LENNARD_JONES_ACOEF: column(pairs, 0),
    LENNARD_JONES_BCOEF: column(pairs, 1),
    BONDS_WITHOUT_HYDROGEN: tripled(bonds),
    ANGLES_WITHOUT_HYDROGEN: tripled(angles),
    DIHEDRALS_WITHOUT_HYDROGEN: tripled(turned),
    RADII: ofAtoms("radius"),
    SCREEN: ofAtoms("screen"),
    ...(box && { BOX_DIMENSIONS: reals([90, ...box.slice(0, 3)]) }),
    ...(charmm && {
      SCEE_SCALE_FACTOR: reals(torsions.map(() => 1)),
      SCNB_SCALE_FACTOR: reals(torsions.map(() => 1)),
      LENNARD_JONES_14_ACOEF: reals(pairs.map(([c12]) => 0.3 * c12)),
      LENNARD_JONES_14_BCOEF: reals(pairs.map(([, c6]) => 0.3 * c6)),
      CHARMM_UREY_BRADLEY_COUNT: wholes([ureyBradleys.length, ureyBradleys.length]),
      CHARMM_UREY_BRADLEY: counted(ureyBradleys),
      CHARMM_UREY_BRADLEY_FORCE_CONSTANT: column(ureyBradleys, "stiffness"),
      CHARMM_UREY_BRADLEY_EQUIL_VALUE: column(ureyBradleys, "rest"),
      CHARMM_NUM_IMPROPERS: wholes([1]),
      CHARMM_NUM_IMPR_TYPES: wholes([1]),
      CHARMM_IMPROPERS: counted(impropers),
      CHARMM_IMPROPER_FORCE_CONSTANT: column(impropers, "stiffness"),
      CHARMM_IMPROPER_PHASE: reals([10]),
      CHARMM_CMAP_COUNT: wholes([1, 1]),
      CHARMM_CMAP_RESOLUTION: wholes([24]),
      CHARMM_CMAP_PARAMETER_01: {
        format: "8(F9.5)",
        each: 8,
        cells: Array.from({ length: 576 }, (_, k) =>
          correction(step(Math.floor(k / 24)), step(k % 24))
            .toFixed(5)
            .padStart(9),
        ),
      },
      CHARMM_CMAP_INDEX: counted([{ path: system.backbone }]),
    }),
  };
}

const inLines = (cells, each) =>
  cells.map((cell, k) => (k % each === each - 1 || k === cells.length - 1 ? `${cell}\n` : cell)).join("");

export function topologyText(sections) {
  const texts = Object.entries(sections).map(
    ([flag, { format, each, cells }]) =>
      `%FLAG ${flag}\n%COMMENT made up\n%FORMAT(${format})\n${inLines(cells, each) || "\n"}`,
  );
  return `%VERSION  VERSION_STAMP = V0001.000\n${texts.join("")}`;
}

export function coordinatesText({ positions, box = [] }) {
  const lines = (values) =>
    inLines(
      values.map((value) => value.toFixed(7).padStart(12)),
      6,
    );
  return `made up\n${String(positions.length).padStart(6)}\n${lines(positions.flat())}${lines(box)}`;
}
