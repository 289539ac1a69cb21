"""The ways in which a model can be narrower than the rules. A bound or a proof from it holds only under these."""

from enum import StrEnum


class Assumption(StrEnum):
    WHOLE_CONSISTS = "consists stay whole"
    LIKELY_CONSISTS = "only the likeliest consists are built"
    SHORT_FORMATIONS = "formations are short where can_split is false"
    OFFERED_CHAINS = "any-time light moves chain only in the likeliest ways"
    UNSHARED_CHAINS = "chains of light moves share no fixed cost"
    OFFERED_TIMES = "light moves at stations with rules leave at the likeliest times"
    STOPS_BEFORE_COUPLING = "stops end before coupling starts"
    USUAL_CHOICES = "your constraints are met with the consists and light moves that could pay without them"


Assumptions = frozenset[Assumption]
