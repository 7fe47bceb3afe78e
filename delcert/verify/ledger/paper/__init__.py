"""Every statement of Liu, Tjuawinata and Xing (arXiv 2306.02868), in the paper's order."""

from delcert.verify.ledger.paper import construction, instances, introduction, layout, preliminaries, regular

CLAIMS = [
    claim for part in (introduction, preliminaries, layout, construction, instances, regular) for claim in part.CLAIMS
]
