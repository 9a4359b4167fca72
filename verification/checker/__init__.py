"""An independent check of a bound, in ball arithmetic.

Nothing here imports sparsest. `verification.certify` writes the certificates that it reads.
"""

from verification.checker.bound import check
from verification.checker.certificate import AnyCertificate, Certificate
from verification.checker.recount import recount, retabulate

__all__ = ["AnyCertificate", "Certificate", "check", "recount", "retabulate"]
