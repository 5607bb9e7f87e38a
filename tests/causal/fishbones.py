"""Trees of causes for the tests of the diagram."""

import random
from itertools import combinations

from apps.causal.diagram.layout import Branch

EFFECT = "Too many interface defects reach system test between booking, payments and the card gateway"
BONES = ["People", "Machines", "Methods", "Materials", "Measurement", "Environment"]
WORDS = """
    the interface specification is not reviewed by both teams before coding starts and nobody owns shared
    message formats while WINDOWS mocks drift from real gateway behaviour under deadline pressure
"""
# The depth of each cause of a bone, in reading order: ten causes on four levels below it.
DEPTHS = [1, 2, 3, 4, 2, 1, 2, 3, 1, 2]


def crowded(shortest=45, longest=100):
    """Six bones and sixty causes with long labels."""
    rng = random.Random(5)

    def sentence():
        words = " ".join(rng.choices(WORDS.split(), k=40))
        return words[: rng.randint(shortest, longest)].strip().capitalize()

    def bone(name):
        path = [Branch(name, [], count=rng.randint(5, 120))]
        for depth in DEPTHS:
            cause = Branch(sentence(), [], count=rng.choice([0, 0, 3, 14]), leading=rng.random() < 0.05)
            path[depth - 1].children.append(cause)
            path[depth:] = [cause]
        return path[0]

    return [bone(name) for name in BONES]


def overlapping(boxes):
    """The pairs of (left, top, right, bottom) boxes that share some area."""
    return [
        (one, other)
        for one, other in combinations(boxes, 2)
        if one[0] < other[2] and other[0] < one[2] and one[1] < other[3] and other[1] < one[3]
    ]
