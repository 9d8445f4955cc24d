"""The values that four publications print, each with the way to compute it here."""

from lobelab.study.publications import buchanan, costa, van_lil

PUBLICATIONS = (costa.PAPER, costa.THESIS, buchanan.THESIS, van_lil.PAPER)
