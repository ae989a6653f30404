"""The fields in a link, however mail, blogs and people have treated it on the way."""

import re
from urllib.parse import unquote, unquote_plus

from solvers import ScenarioError

# A longer link is refused unread, so that the work on one is bounded.
MAX_LENGTH = 160_000

# What mail programs, social networks and course sites add to a link.
TRACKING = re.compile(
    r"(utm|mtm|pk|mc|hsa|gad|vero|oly)_\w+|_\w+|\w*clid|[gw]braid|igsh(id)?|mibextid|mkt_tok|"
    r"srsltid|ref(_src|_url)?|referrer|si|trk|usp|authuser|s_cid|cmpid|xtor",
    re.IGNORECASE,
)
# All that comes before a link's fields.
_ADDRESS = re.compile(r"[^=&?#]*[?#]|<?https?://[^?#]*$")
# Web pages escape the ampersand, some of them twice, and some sites append a second "?".
_SEPARATOR = re.compile(r"&(?:(?:amp|#0*38|#x0*26)(?:;|%3B))*|\?|\\u0026", re.IGNORECASE)
_END_OF_SENTENCE = re.compile(r"([.,;:!)\]>\"'”’。…]|%22|%27|%3E|%29|%E2%80%9[9D]){1,6}$")
# Six marks of up to nine characters fit in this. Searching only the end keeps a long link quick.
_LONGEST_ENDING = 60


def pairs(link: str) -> list[tuple[str, str]]:
    """The names and values in a whole address, or in only its query."""
    if len(link) > MAX_LENGTH:
        raise ScenarioError("link", f"is longer than {MAX_LENGTH:,} characters.")
    link = link.strip()
    address = _ADDRESS.match(link)
    query = link[address.end() :] if address else link
    if address and address[0].endswith("#") and "=" not in query:
        return []
    found = []
    for piece in filter(None, _SEPARATOR.split(query)):
        name, _, value = piece.partition("=")
        if name.endswith("equations"):
            # Where spaces are written %20, a plus is a plus. A hash here starts a comment.
            text = unquote(value) if re.search("%20| ", value) else unquote_plus(value)
            found.append((name, text))
            continue
        name, _, value = piece.partition("#")[0].partition("=")
        if name := unquote_plus(name).strip():
            found.append((name, unquote_plus(value).strip()))
    return found


def without_full_stop(link: str) -> str:
    """The link without the punctuation of a sentence that it ended."""
    link = link.rstrip()
    return link[:-_LONGEST_ENDING] + _END_OF_SENTENCE.sub("", link[-_LONGEST_ENDING:])
