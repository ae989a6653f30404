"""The papers, as citations and as BibTeX."""

from dataclasses import dataclass


@dataclass(frozen=True, kw_only=True)
class Paper:
    """A paper. A field that our copy of it does not show is left empty.

    `key` names it in BibTeX, and `short` on the page.
    """

    key: str
    short: str
    authors: tuple[str, ...]
    title: str
    journal: str = ""
    volume: str = ""
    number: str = ""
    pages: str = ""
    year: str = ""
    doi: str = ""
    note: str = ""

    @property
    def citation(self) -> str:
        """The reference, as one line of text."""
        names = " & ".join(filter(None, [", ".join(self.authors[:-1]), *self.authors[-1:]]))
        issue = f"({self.number})" if self.number else ""
        year = f"({self.year})" if self.year else ""
        place = " ".join(filter(None, [self.journal, self.volume + issue, year, self.pages]))
        return ", ".join(filter(None, [names, f"“{self.title}”", place, self.note])) + "."

    @property
    def bibtex(self) -> str:
        """The reference, as a BibTeX entry."""
        fields = {
            "author": " and ".join(self.authors),
            "title": f"{{{self.title}}}",  # the braces keep the capitals of SIR
            "journal": self.journal,
            "volume": self.volume,
            "number": self.number,
            "pages": self.pages,
            "year": self.year,
            "doi": self.doi,
            "note": self.note,
        }
        lines = [f"  {name} = {{{text}}},\n" for name, text in fields.items() if text]
        kind = "article" if self.journal else "unpublished"
        return f"@{kind}{{{self.key},\n{''.join(lines)}}}".replace("–", "--")


WU_TENG = Paper(
    key="wu2020traveling",
    short="Wu & Teng 2020",
    authors=("W. Wu", "Z. Teng"),
    title="Traveling waves in nonlocal dispersal SIR epidemic model with nonlinear incidence and "
    "distributed latent delay",
    journal="Advances in Difference Equations",
    volume="2020",
    pages="614",
    year="2020",
    doi="10.1186/s13662-020-03073-2",
)
NONLOCAL_CONTACT = Paper(
    key="mathematics2019traveling",
    short="Mathematics 7:641, 2019",
    authors=(),
    title="Traveling Waves in a Nonlocal Dispersal SIR Model with Standard Incidence Rate and "
    "Nonlocal Delayed Transmission",
    journal="Mathematics",
    volume="7",
    number="7",
    pages="641",
    year="2019",
    doi="10.3390/math7070641",
    note="authors listed at the DOI",
)
WU_XIA_YU = Paper(
    key="wu-epidemic-waves",
    short="Wu, Xia & Yu",
    authors=("C. Wu", "Y. Xia", "J. Yu"),
    title="Epidemic waves for a two-group SIRS model with double nonlocal effects in a patchy "
    "environment",
    note="manuscript, 2024 or later",
)
CHENG = Paper(
    key="cheng2019existence",
    short="Cheng et al. 2019",
    authors=("Y. Cheng", "D. Lu", "J. Zhou", "J. Wei"),
    title="Existence of traveling wave solutions with critical speed in a delayed diffusive "
    "epidemic model",
    journal="Advances in Difference Equations",
    year="2019",
    doi="10.1186/s13662-019-2432-6",
)
XU = Paper(
    key="xu2014traveling",
    short="Xu 2014",
    authors=("Z. Xu",),
    title="Traveling waves in a Kermack–McKendrick epidemic model with diffusion and latent period",
    journal="Nonlinear Analysis",
    volume="111",
    pages="66–81",
    year="2014",
)
HU_ZOU = Paper(
    key="hu2020traveling",
    short="Hu & Zou 2020",
    authors=("H. Hu", "X. Zou"),
    title="Traveling waves of a diffusive SIR epidemic model with general nonlinear incidence and "
    "infinitely distributed latency but without demography",
    journal="Nonlinear Analysis: Real World Applications",
    pages="103224",
    year="2020",
    doi="10.1016/j.nonrwa.2020.103224",
)
HOSONO_ILYAS = Paper(
    key="hosono1995traveling",
    short="Hosono & Ilyas 1995",
    authors=("Y. Hosono", "B. Ilyas"),
    title="Traveling waves for a simple diffusive epidemic model",
    journal="Mathematical Models and Methods in Applied Sciences",
    volume="5",
    pages="935–966",
    year="1995",
    doi="10.1142/S0218202595000504",
)
WANG_WANG = Paper(
    key="wang2016traveling",
    short="Wang & Wang 2016",
    authors=("H. Wang", "X.-S. Wang"),
    title="Traveling wave phenomena in a Kermack–McKendrick SIR model",
    journal="Journal of Dynamics and Differential Equations",
    year="2016",
    doi="10.1007/s10884-015-9506-2",
)
