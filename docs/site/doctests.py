"""Show a docstring's `>>>` lines as code. Markdown would take them for nested quotations."""

import re

import griffe

SESSION = re.compile(r"^>>> .*(?:\n.+)*", re.M)


class FencedDoctests(griffe.Extension):
    def on_instance(self, *, obj, **_):
        if obj.docstring:
            obj.docstring.value = SESSION.sub(r"```pycon\n\g<0>\n```", obj.docstring.value)
