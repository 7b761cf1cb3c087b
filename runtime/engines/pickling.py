"""cloudpickle, but with code that keeps its source: errors quote it, and a missing `await` is found in it."""

import io
import linecache
import marshal
import os
from types import CodeType
from typing import Any

import cloudpickle


def dumps(value: object) -> bytes:
    """A pickle for another process of this same Python."""
    file = io.BytesIO()
    _SourcePickler(file).dump(value)
    return file.getvalue()


class _SourcePickler(cloudpickle.Pickler):  # type: ignore[misc]
    def reducer_override(self, value: Any) -> Any:
        """cloudpickle 3.1.3 drops the name of the file. A notebook's cell has none, so its lines go too."""
        if not isinstance(value, CodeType):
            return super().reducer_override(value)
        lines = [] if os.path.isfile(value.co_filename) else linecache.getlines(value.co_filename)
        return _code, (marshal.dumps(value), lines)


def _code(marshalled: bytes, lines: list[str]) -> CodeType:
    code: CodeType = marshal.loads(marshalled)
    if lines:
        linecache.cache[code.co_filename] = sum(map(len, lines)), None, lines, code.co_filename
    return code
