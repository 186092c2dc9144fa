"""OpenMM on one of Ergodic's molecule models, given as JSON.

  openmm_peer.py evaluate MODEL       the energy by parts and the forces, on the Reference platform
  openmm_peer.py time MODEL STEPS     the CPU seconds of one 2 fs Langevin step, on one thread of the CPU platform
"""
import json
import math
import re
import sys
import tempfile
import time
import warnings

import openmm
from openmm import app, unit

warnings.simplefilter("ignore")
KCAL = unit.kilocalorie_per_mole
BORN = {"hct": app.HCT, "obc1": app.OBC1, "obc2": app.OBC2}
# AMBER's Coulomb constant over OpenMM's.
COULOMB = 18.2223**2 / (138.935456 / 0.4184)
BONDED = {"HarmonicAngleForce": "angleEnergy", "PeriodicTorsionForce": "torsionEnergy", "CustomTorsionForce": "improperEnergy",
          "CMAPTorsionForce": "cmapEnergy", "CustomGBForce": "bornEnergy", "GBSAOBCForce": "bornEnergy"}


def read_topology(path):
    """OpenMM refuses CHARMM topologies, so they are given AMBER's names, and add_charmm_terms does the rest."""
    with open(path) as source, tempfile.NamedTemporaryFile("w") as copy:
        text = re.sub(r"%FLAG FORCE_FIELD_TYPE.*?(?=%FLAG)", "", source.read(), flags=re.S)
        copy.write(text.replace("CTITLE", "TITLE").replace("%FORMAT(a80)", "%FORMAT(1a80)").replace("CHARMM_CMAP", "CMAP"))
        copy.flush()
        return app.AmberPrmtopFile(copy.name)


def add_charmm_terms(system, sections):
    def rows(flag, width):
        return zip(*[iter(int(entry) - 1 for entry in sections[flag])] * width)

    def constant(flag, index):
        return float(sections[flag][index])

    springs = openmm.HarmonicBondForce()
    for first, second, kind in rows("CHARMM_UREY_BRADLEY", 3):
        springs.addBond(first, second, constant("CHARMM_UREY_BRADLEY_EQUIL_VALUE", kind) / 10,
                        836.8 * constant("CHARMM_UREY_BRADLEY_FORCE_CONSTANT", kind))
    impropers = openmm.CustomTorsionForce("k * (theta - rest)^2")
    impropers.addPerTorsionParameter("k")
    impropers.addPerTorsionParameter("rest")
    for *atoms, kind in rows("CHARMM_IMPROPERS", 5):
        impropers.addTorsion(*atoms, [4.184 * constant("CHARMM_IMPROPER_FORCE_CONSTANT", kind), constant("CHARMM_IMPROPER_PHASE", kind)])
    system.addForce(springs)
    system.addForce(impropers)

    pairs = next(force for force in system.getForces() if isinstance(force, openmm.NonbondedForce))
    kinds = [int(kind) - 1 for kind in sections["ATOM_TYPE_INDEX"]]
    for k in range(pairs.getNumExceptions()):
        first, second, product, _, depth = pairs.getExceptionParameters(k)
        if depth.value_in_unit(KCAL) != 0:
            index = int(sections["NONBONDED_PARM_INDEX"][kinds[first] * int(sections["POINTERS"][1]) + kinds[second]]) - 1
            c12, c6 = constant("LENNARD_JONES_14_ACOEF", index), constant("LENNARD_JONES_14_BCOEF", index)
            pairs.setExceptionParameters(k, first, second, product, (c12 / c6) ** (1 / 6) / 10, 4.184 * c6 * c6 / (4 * c12))


def build(model, **options):
    topology, coordinates = read_topology(model["topology"]), app.AmberInpcrdFile(model["coordinates"])
    if model["solvent"] == "explicit":
        options.update(nonbondedMethod=app.PME, nonbondedCutoff=model["cutoff"] * unit.angstrom)
    area = "ACE" if model.get("surfaceTension") else None
    system = topology.createSystem(implicitSolvent=BORN.get(model["solvent"]), gbsaModel=area, removeCMMotion=False, **options)
    if model["solvent"] == "explicit":
        system.setDefaultPeriodicBoxVectors(*coordinates.boxVectors)
    if "CHARMM_IMPROPERS" in topology._prmtop._raw_data:
        add_charmm_terms(system, topology._prmtop._raw_data)
    return system, coordinates.positions


def state_of(system, positions, groups=-1):
    context = openmm.Context(system, openmm.VerletIntegrator(0.001), openmm.Platform.getPlatformByName("Reference"))
    context.setPositions(positions)
    return context.getState(getEnergy=True, getForces=True, groups=groups)


def scale(force, lennardJones14, coulomb14, lennardJones, coulomb):
    for k in range(force.getNumParticles()):
        charge, sigma, depth = force.getParticleParameters(k)
        force.setParticleParameters(k, charge * math.sqrt(coulomb), sigma, depth * lennardJones)
    for k in range(force.getNumExceptions()):
        first, second, product, sigma, depth = force.getExceptionParameters(k)
        force.setExceptionParameters(k, first, second, product * coulomb14, sigma, depth * lennardJones14)


def scaled_system(model, factors):
    system, positions = build(model, rigidWater=False, ewaldErrorTolerance=1e-6)
    for group, force in enumerate(system.getForces()):
        force.setForceGroup(group)
        if isinstance(force, openmm.NonbondedForce):
            scale(force, *factors)
            if factors[3] == 0:
                force.setEwaldErrorTolerance(1e-2)
        if isinstance(force, openmm.GBSAOBCForce):
            for k in range(force.getNumParticles()):
                charge, *rest = force.getParticleParameters(k)
                force.setParticleParameters(k, charge * math.sqrt(COULOMB), *rest)
        if isinstance(force, openmm.CustomGBForce):
            for k in range(force.getNumParticles()):
                charge, *rest = force.getParticleParameters(k)
                force.setParticleParameters(k, [charge * math.sqrt(COULOMB), *rest])
    return system, positions


def evaluate(model):
    def energy_of(system, positions, group):
        return state_of(system, positions, {group}).getPotentialEnergy().value_in_unit(KCAL)

    whole = [1, COULOMB, 1, COULOMB]
    system, positions = scaled_system(model, whole)
    parts = {}
    for group, force in enumerate(system.getForces()):
        if isinstance(force, openmm.NonbondedForce):
            for k, name in enumerate(["lennardJones14Energy", "coulomb14Energy", "lennardJonesEnergy", "coulombEnergy"]):
                parts[name] = energy_of(*scaled_system(model, [own * (j == k) for j, own in enumerate(whole)]), group)
        else:
            # Urey-Bradley terms are a second list of bonds.
            name = BONDED.get(type(force).__name__, "ureyBradleyEnergy" if "bondEnergy" in parts else "bondEnergy")
            parts[name] = energy_of(system, positions, group)
    forces = state_of(system, positions).getForces().value_in_unit(KCAL / unit.angstrom)
    return {"parts": parts, "forces": [component for force in forces for component in force]}


def seconds_per_step(model, steps):
    system, positions = build(model, constraints=app.HBonds)
    integrator = openmm.LangevinMiddleIntegrator(300, 5, 0.002)
    context = openmm.Context(system, integrator, openmm.Platform.getPlatformByName("CPU"), {"Threads": "1"})
    context.setPositions(positions)
    context.setVelocitiesToTemperature(300, 1)
    integrator.step(steps // 10)
    start = time.process_time()
    integrator.step(steps)
    return (time.process_time() - start) / steps


verb, given = sys.argv[1], json.loads(sys.argv[2])
print(json.dumps(evaluate(given) if verb == "evaluate" else seconds_per_step(given, int(sys.argv[3]))))
