"""Puts the page's own style sheets and scripts into the page, which spares a request for each."""

from pathlib import Path

from dash import Dash

# For Dash's `assets_ignore`, so that it does not link them as well.
INLINED = r".*\.(css|js)$"


def inline_assets(app: Dash) -> str:
    """Put them into the app's page, and return the script, which the security policy must name."""

    def joined(ending: str) -> str:
        files = sorted(Path(app.config.assets_folder).rglob(f"*.{ending}"))
        return "\n".join(file.read_text(encoding="utf-8") for file in files)

    script = joined("js")
    page = app.index_string.replace("{%css%}", f"{{%css%}}<style>{joined('css')}</style>")
    app.index_string = page.replace("{%scripts%}", f"<script>{script}</script>{{%scripts%}}")
    return script
