"""SNPs that both studies have, on their way to becoming instruments."""

from dataclasses import dataclass, field
from typing import NamedTuple

from bwmr_core.common.arrays import Flags, Ints
from bwmr_core.genome.chain import Chain
from bwmr_core.instruments.ledger import Ledger
from bwmr_core.instruments.liftover import in_every_place
from bwmr_core.instruments.selecting import Rule
from bwmr_core.sumstats.alleles import Signs
from bwmr_core.sumstats.rows import Picked


@dataclass(slots=True, eq=False)
class Pairs:
    """Columns with an entry per SNP. `lead` is the row that got it selected, and `sign` turns the
    outcome's effect to the exposure's effect allele.
    """

    lead: Picked
    exposure: Picked
    outcome: Picked
    sign: Signs
    locus: Ints
    # Where the outcome's row is a stand-in: its name, by the lead's position in its table.
    proxies: dict[int, str] = field(default_factory=dict)

    # The user's chain file, which may also lead to the LD panel's build.
    chain: Chain | None = None

    @property
    def identities(self) -> list[Picked]:
        """Every way to find these SNPs in a third table. A proxy's row is another SNP's."""
        theirs = [] if self.proxies else in_every_place(self.outcome, None)
        return [*in_every_place(self.exposure, self.chain), *theirs]

    @property
    def is_palindromic(self) -> Flags:
        """One of the two may name only one allele."""
        return self.exposure.is_palindromic | (self.outcome.is_palindromic & self.exposure.is_lone)

    def __len__(self) -> int:
        return len(self.sign)

    def take(self, at: Ints) -> "Pairs":
        rows = (self.lead[at], self.exposure[at], self.outcome[at])
        return Pairs(*rows, self.sign[at], self.locus[at], self.proxies, self.chain)

    def where(self, keep: Flags) -> "Pairs":
        return self if keep.all() else self.take(keep.nonzero()[0])


class Pairing(NamedTuple):
    pairs: Pairs
    rule: Rule
    ledger: Ledger
    # None where the table came harmonised.
    palindromes: str | None
