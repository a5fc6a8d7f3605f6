"""Judges a formula that somebody claims for a quantity, and finds what is wrong with it."""

from sojourn.studies.claims.judging import judge
from sojourn.studies.claims.listing import Claim, read_claims
from sojourn.studies.claims.verdict import Comparison, Suspect, Verdict

__all__ = ["Claim", "Comparison", "Suspect", "Verdict", "judge", "read_claims"]
