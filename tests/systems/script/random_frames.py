"""Random small frames, written as scripts in the many ways that OpenSees allows."""

import itertools
import random

from spinewall import units

UNITS = [("m", "N"), ("mm", "kN"), ("in", "kip")]


def random_frame(seed):
    """The text of a Tcl script, and the other keys of its model file."""
    return _Frame(seed).written()


class _Frame:
    def __init__(self, seed):
        self.random = random.Random(seed)
        self.names = self.random.choice(UNITS)
        self.m = 1 / units.unit_factor(self.names[0], units.LENGTH)
        self.kN = 1e3 / units.unit_factor(self.names[1], units.FORCE)
        self.lines, self.tags = ["model basic -ndm 2 -ndf 3"], itertools.count(1)
        self.beams, self.columns, self.hinges = [], [], []
        self.laws = itertools.cycle(["Steel01", "IMKBilin", "Hysteretic"])
        self.rigid_offsets = self.chance(0.25)  # OpenSees cannot mix them with chained ties

    def chance(self, probability=0.5):
        return self.random.random() < probability

    def say(self, *words):
        self.lines.append(" ".join(map(str, words)))

    def node(self, x, y):
        self.say("node", tag := next(self.tags), x * self.m, y * self.m)
        return tag

    def material(self):
        kNm, tag = self.kN * self.m, next(self.tags)
        strength, stiffness = self.random.uniform(40, 90) * kNm, 2e5 * kNm
        match next(self.laws):
            case "Steel01":
                self.say("uniaxialMaterial Steel01", tag, strength, stiffness, 0.02)
            case "IMKBilin":
                sides = [
                    0.02,
                    0.1,
                    0.3,
                    strength,
                    1.2,
                    0.3,
                    0.03,
                    0.1,
                    0.3,
                    0.8 * strength,
                    1.1,
                    0.2,
                ]
                self.say("uniaxialMaterial IMKBilin", tag, stiffness, *sides, *[1] * 8)
            case "Hysteretic":
                points = [strength, strength / stiffness, 1.2 * strength, 0.01, 1.3 * strength, 0.1]
                both = [*points, *(-0.9 * each for each in points)]
                self.say(
                    "uniaxialMaterial Hysteretic",
                    inner := next(self.tags),
                    *both,
                    0.6,
                    0.7,
                    0,
                    0,
                    0,
                )
                self.say("uniaxialMaterial MinMax", tag, inner, "-min -0.3 -max 0.3")
        return tag

    def hinge(self, joint, x, y):
        end, law, tag = self.node(x, y), self.material(), next(self.tags)
        damped = ["-doRayleigh", 1] * self.chance()
        if self.rigid_offsets or self.chance():
            turned = ["-orient 0 1 0 -1 0 0"] * self.chance()
            self.say(
                "element zeroLength",
                tag,
                joint,
                end,
                "-mat 900 900",
                law,
                "-dir 1 2 6",
                *damped,
                *turned,
            )
        else:
            self.say("element zeroLength", tag, end, joint, "-mat", law, "-dir 3", *damped)
            self.say("equalDOF", joint, end, 1, 2)
        self.hinges.append(tag)
        return end

    def member(self, start, end):
        section = (
            0.02 * self.m**2,
            2e8 * self.kN / self.m**2,
            self.random.uniform(2e-4, 5e-4) * self.m**4,
        )
        tag, axes = next(self.tags), self.random.choice([1, 2])
        if self.chance(0.3):
            self.say("element ModElasticBeam2d", tag, start, end, *section, 3.9, 4.1, 2.05, axes)
        else:
            mass = ["-mass", 0.3 * self.kN / self.m**2] * self.chance()
            self.say("element elasticBeamColumn", tag, start, end, *section, axes, *mass)
        return tag

    def story(self, below, foot, level):
        joints = [self.node(6 * n, level) for n in range(len(below))]
        for n, (under, joint) in enumerate(zip(below, joints, strict=True)):
            self.columns.append(self.member(under if foot else self.hinge(under, 6 * n, 0), joint))
            self.say(
                "mass", joint, *(self.kN / self.m * each for each in (20, 0.5 * self.chance(), 0))
            )
        for n, (left, right) in enumerate(itertools.pairwise(joints)):
            x = 6 * n + 0.3 * self.rigid_offsets
            if self.rigid_offsets:
                self.say("rigidLink beam", left, left := self.node(x, level))
            self.beams.append(self.member(self.hinge(left, x, level), right))
        if not self.rigid_offsets and self.chance():
            self.say("equalDOF", joints[0], joints[-1], 1)
        if self.chance():
            flags = ["-doRayleigh 1"] * self.chance() + [
                "-rho",
                0.1 * self.kN / self.m**2,
            ] * self.chance()
            self.say(
                "element truss", next(self.tags), below[0], joints[1], 2e-4 * self.m**2, 901, *flags
            )
        return joints

    def damping(self, joints):
        """The model file's keys, if the script sets none."""
        factors = [0.0] * 3
        factors[self.random.randrange(3)] = 0.002
        match self.random.randrange(3):
            case 0:
                self.say("rayleigh 0.4", *factors)
            case 1:
                self.say("region 1 -ele", *self.columns, *self.beams, "-rayleigh 0", *factors)
                self.say("region 2 -node", *joints, "-rayleigh 0.5 0 0 0")
            case 2:
                return "damping.ratio = 0.03\n"
        return ""

    def written(self):
        self.say("geomTransf Linear 1; geomTransf PDelta 2")
        self.say("uniaxialMaterial Elastic 900", 1e8 * self.kN / self.m)
        stress = self.kN / self.m**2
        self.say("uniaxialMaterial Steel01 901", 2e5 * stress, 2e8 * stress, 0.02)
        floors = [[self.node(6 * n, 0) for n in range(self.random.randint(2, 3))]]
        self.say("fixY 0 1 1 1")
        heights = [self.random.uniform(3, 4.5) for _ in range(self.random.randint(1, 3))]
        for foot, level in itertools.pairwise(itertools.accumulate(heights, initial=0)):
            floors.append(self.story(floors[-1], foot, level))
        joints = [joint for floor in floors[1:] for joint in floor]
        loads = "; ".join(f"load {joint} 0 {-100 * self.kN} 0" for joint in joints)
        beams = " ".join(map(str, self.beams))
        uniform = f"eleLoad -ele {beams} -type -beamUniform {-3 * self.kN / self.m}"
        self.say(f"pattern Plain 1 {{Linear -factor 1.5}} {{{loads}; {uniform}}}")
        self.say("constraints", "Transformation" if self.rigid_offsets else "Plain")
        self.say(f"system BandGeneral; test NormDispIncr {1e-10 * self.m} 30; algorithm Newton")
        self.say("integrator LoadControl 0.1; analysis Static; analyze 10; loadConst -time 0")
        keys = self.damping(joints)
        keys += f"""
            units = {{ length = "{self.names[0]}", force = "{self.names[1]}" }}
            floors = {[floor[0] for floor in floors[1:]]}
            responses.hinge_rotation = {{ element = {self.hinges}, result = "rotation" }}
            responses.column_moment = {{ element = {self.columns}, result = "moment" }}
            responses.column_force = {{ element = {self.columns[0]}, result = "force" }}
        """
        return "\n".join(self.lines), keys
