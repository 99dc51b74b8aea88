"""What MkDocs needs so that the site reads as the pages do on GitHub, and works from a folder."""

import re
from pathlib import Path
from typing import Any


def on_page_markdown(markdown: str, **_: Any) -> str:
    """GitHub needs a bar escaped even in a table's code, where MkDocs would print the backslash."""
    return re.sub(r"`[^`\n]+`", lambda code: code[0].replace(r"\|", "|"), markdown)


def on_post_build(config: Any) -> None:
    """A page that is opened from a folder may load a script, but may not fetch JSON."""
    index = Path(config.site_dir, "search", "search_index.json")
    script = f"const searchIndex = {index.read_text(encoding='utf-8')};"
    index.with_suffix(".js").write_text(script, encoding="utf-8")
