"""Every statement of Liu, Tjuawinata and Xing (arXiv 2306.02868), in the paper's order."""

from delcert.verify.ledger.paper import construction, instances, introduction, preliminaries, regular

CLAIMS = [*introduction.CLAIMS, *preliminaries.CLAIMS, *construction.CLAIMS, *instances.CLAIMS, *regular.CLAIMS]
