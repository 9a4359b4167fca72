"""A claim with its proof and its false neighbour, and a printed statement with its refutation."""

from collections.abc import Callable
from dataclasses import dataclass

from flint import arb, ctx, fmpq

from verification.proofs.balls import PRECISION, NotProvedError, rational, require


@dataclass(frozen=True)
class Claim:
    """A statement with one constant, written {} in it. `label` is its place in the paper.

    `proof` takes the constant and raises unless it proves the statement. `slack` is the room
    that the statement has at one chosen point, computed from the definitions: where it is
    negative, that point is a counterexample. So the neighbour is known to be false, and is not
    merely beyond the proof.
    """

    name: str
    label: str
    statement: str
    constant: str
    false_neighbour: str
    proof: Callable[[fmpq], None]
    slack: Callable[[fmpq], arb]

    def prove(self, constant: str) -> None:
        """Raise NotProvedError unless the statement is proved with this constant."""
        with ctx.workprec(PRECISION):
            self.proof(rational(constant))

    def has_counterexample(self, constant: str) -> bool:
        """Whether the statement with this constant certainly fails at the chosen point."""
        with ctx.workprec(PRECISION):
            return self.slack(rational(constant)) < 0

    def check(self) -> str:
        """Prove the claim, reject its neighbour, and return a line that says so."""
        self.prove(self.constant)
        require(not self.has_counterexample(self.constant), "the claim has a counterexample")
        require(self.has_counterexample(self.false_neighbour), "the neighbour may be true")
        try:
            self.prove(self.false_neighbour)
        except NotProvedError:
            statement = self.statement.format(self.constant)
            outcome = f"{statement} (and rejected {self.false_neighbour})"
            return f"proved   {self.name}, {self.label}: {outcome}"
        raise NotProvedError(f"the proof accepts the false constant {self.false_neighbour}")


@dataclass(frozen=True)
class Refutation:
    """A statement printed in the paper, and its `slack` at a counterexample."""

    name: str
    label: str
    statement: str
    slack: Callable[[], arb]

    def check(self) -> str:
        """Show that the statement is false, and return a line that says so."""
        with ctx.workprec(PRECISION):
            slack = self.slack()
            require(slack < 0, "the printed statement may be true")
            shortfall = (-slack).str(3, radius=False)
        return f"refuted  {self.name}, {self.label}: {self.statement} (fails by {shortfall})"
