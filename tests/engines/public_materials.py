"""Materials with the numbers that public models give them, as a name and its arguments.

The ratios are those of each model. The strengths and stiffnesses are assumed.
"""

# fmt: off
_CONNECTION = (25, 0.0042, 100, 0.02, 100.1, 0.039, 53, 0.04,
               -25, -0.0042, -64, -0.011, -64.064, -0.03, -34.56, -0.055)
_STORY = (60, 0.006, 100, 0.02, 100, 0.05, 60, 0.09)
_PANEL = (100, 0.003, 130, 0.012, 136, 0.018)

PUBLIC = {
    # Elkady's steel frames (amaelkady/OpenSEES_Models_SMF)
    "composite beam": ("IMKBilin", 1.2e5, 0.043, 0.23, 0.2, 135, 1.3, 0.3, 0.023, 0.16, 0.2, 125,
                       1.05, 0.2, 1.1, 1.1, 1.1, 1, 1, 1, 1.15, 1),
    "panel zone": ("Hysteretic", *_PANEL, *(-x for x in _PANEL), 0.25, 0.75, 0, 0, 0),
    "shear connection": ("Pinching4", *_CONNECTION, 0.4, 0.13, 0.01, 0.5, 0.53, 0.05,
                         0, 0, 0, 0, 0.3, 0, 0, 0, 0, 0.05, 0, 0, 0, 0, 0.05, 10, "energy"),
    "flange contact": ("ElasticPPGap", 5000, 71, 0.08, 0.0001, "damage"),
    # The stick model of GEM's oq-vmtk
    "degrading story": ("Pinching4", *_STORY, *(-x for x in _STORY), *(0.5, 0.25, 0.05) * 2,
                        0, 0.1, 0, 0, 0.2, 0, 0.1, 0, 0, 0.2, 0, 0.4, 0, 0.4, 0.9, 10, "energy"),
    # The shear building of MDOFModel
    "kinematic story": ("Hysteretic", *_PANEL, *(-x for x in _PANEL), 0.001, 0.999, 0, 0, 0),
    "self-centering story": ("ElasticMultiLinear", 0.0, "-strain", -0.018, -0.012, -0.003, 0.003,
                             0.012, 0.018, "-stress", -136, -130, -100, 100, 130, 136),
}
# fmt: on
