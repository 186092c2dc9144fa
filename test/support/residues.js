// A small residue library in SMMP's format, made up for the tests from round textbook lengths and angles. Its charges
// are invented, so its energies are no one's but the tests'.

/** Rows are "name bond angle [class*dihedral] torsion charge type parent [ring closure]", with atoms by name. */
function residue(title, link, text) {
  const rows = text
    .split(";")
    .map((row) => row.trim().split(/\s+/))
    .map(([name, ...words]) => {
      const numbers = words.slice(0, words[2].includes("*") ? 6 : 5);
      const [parent, closure] = words.slice(numbers.length);
      return { name, numbers, parent, closure };
    });
  const numberOf = (name) => rows.findIndex((row) => row.name === name) + 1;
  const lines = rows.map(({ name, numbers, parent, closure }) => {
    const children = rows.filter((row) => row.parent === name).map((row) => row.name);
    const listed = [...children, closure, undefined, undefined].slice(0, 3).map(numberOf);
    return [name.padEnd(5), ...[...numbers, numberOf(parent), ...listed].map((word) => `${word}`.padStart(7))].join(
      " ",
    );
  });
  return `#${title} ${rows.length} ${numberOf(link)}\n${lines.join("\n")}\n`;
}

const amide = "n 1.33 116 3*psi 180 -.35 13 -; h 1 120 0 .2 4 n; ca 1.46 122 1*omg 180 .05 7 n";
const carbonyl = (phi = "2*phi 180") => `c 1.52 111 ${phi} .45 8 ca; o 1.23 121 180 -.4 11 c`;
const aminoAcid = (title, side) => residue(title, "c", `${amide}; ha 1.1 108 -61 .05 1 ca; ${side}; ${carbonyl()}`);
const methylene = (name, place, charge) =>
  `c${name} ${place} ${charge} 7 ${{ b: "ca", g: "cb", d: "cg" }[name]}; h${name}1 1.1 109 -59 .03 1 c${name}; h${name}2 1.1 109 59 .03 1 c${name}`;
const beta = methylene("b", "1.53 110 58", -0.06);
const methyl = (name, dihedral) =>
  [`${dihedral} 180`, -60, 60].map((torsion, k) => `h${name}${k + 1} 1.1 109.5 ${torsion} .03 1 c${name}`).join("; ");
const ring = (tip) => `${beta}; cg 1.51 114 4*x1 180 0 9 cb cd2;
  cd1 1.39 120 12*x2 180 -.02 9 cg; hd1 1.08 120 0 .02 2 cd1; ce1 1.39 120 180 -.02 9 cd1; he1 1.08 120 180 .02 2 ce1;
  ${tip}; ce2 1.39 120 0 -.02 9 cz; he2 1.08 120 180 .02 2 ce2; cd2 1.39 120 0 -.02 9 ce2 cg; hd2 1.08 120 180 .02 2 cd2`;

export const library = [
  aminoAcid("gly", "ha2 1.1 108 61 0 1 ca"),
  aminoAcid("ala", `cb 1.53 110 58 -.09 7 ca; ${methyl("b", "4*x1")}`),
  aminoAcid("ser", `${methylene("b", "1.53 110 58", 0.1)}; og 1.42 111 4*x1 180 -.36 10 cb; hg 1 109 5*x2 180 .2 5 og`),
  aminoAcid(
    "met",
    `${beta}; ${methylene("g", "1.53 112 4*x1 180", -0.06)}; sd 1.8 112 4*x2 180 0 16 cg;
    ce 1.8 100 13*x3 180 -.09 7 sd; ${methyl("e", "13*x4")}`,
  ),
  aminoAcid("phe", ring("cz 1.39 120 0 -.02 9 ce1; hz 1.08 120 180 .02 2 cz")),
  aminoAcid("tyr", ring("cz 1.39 120 0 .15 9 ce1; oh 1.37 120 180 -.35 10 cz; hh 1 109 15*x6 180 .2 5 oh")),
  residue(
    "pro",
    "c",
    `n 1.34 116 3*psi 180 -.25 13 - cd; ca 1.46 122 1*omg 180 .05 7 n; ha 1.1 110 50 .05 1 ca;
    cb 1.53 104 170 -.06 7 ca; hb1 1.1 111 140 .03 1 cb; hb2 1.1 111 -100 .03 1 cb;
    cg 1.52 105 20 -.06 7 cb; hg1 1.1 111 100 .03 1 cg; hg2 1.1 111 -140 .03 1 cg;
    cd 1.52 106 -20 .04 7 cg n; hd1 1.1 111 130 .03 1 cd; hd2 1.1 111 -110 .03 1 cd; ${carbonyl("-70")}`,
  ),
  residue("nh1", "n", "n 1.46 110 180 0 13 -; h 1 120 -70 .15 4 n"),
  residue("nh2", "n", "n 1.46 110 180 0 14 -; h1 1 110 6*phi 180 .1 4 n; h2 1 110 -60 .1 4 n"),
  residue("nh3+", "n", "n 1.46 110 180 0 13 -; h1 1 110 7*phi 180 .3 3 n; h2 1 110 60 .3 3 n; h3 1 110 -60 .3 3 n"),
  residue(
    "cooh",
    "c",
    "c 1.52 111 180 0 8 -; o 1.22 122 0 -.4 11 c; oxt 1.32 114 9*pst 180 -.3 10 c; hxt 1 109 16*omt 180 .3 5 oxt",
  ),
  residue("coo-", "c", "c 1.52 111 180 0 8 -; o 1.25 118 0 -.55 12 c; oxt 1.25 118 10*pst 180 -.55 12 c"),
].join("");
