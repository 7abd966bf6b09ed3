"""The names of features that rules, lattices and the peers' files bring with them."""

import math

TRANSFER = "Transfer"
LESSON_RULE, LESSON_WORDS = "LessonRule", "LessonWords"
RULE_INVENTED, RULE_DROPPED = "RuleInvented", "RuleDropped"
# A lattice's unnamed scores are these with _0, _1 and so on: as written, or their log10.
LATTICE_COST, LATTICE_LOG = "LatticeCost", "LatticeLog"
MOSES_FLOOR = -100 / math.log(10)  # the lowest log10 that Moses gives a probability
