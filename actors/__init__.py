"""The CONGEST runtime. It knows no algorithm.

To follow a message, read vertex.py and outbox.py (sending), inbox.py and barrier.py (waiting), and then
network.py, whose loop meters and delivers. docs/architecture.md has the map of the rest.
"""

from actors.cost import Cost
from actors.errors import HeatsweepError, InputError, ModelError, ProtocolError, RoundLimitError, VertexError
from actors.errors import is_whole as is_whole
from actors.errors import require_whole as require_whole
from actors.inbox import Mail
from actors.layers import Layer as Layer
from actors.vertex import Vertex
from actors.wire import message_bits, pack, unpack

__all__ = [
    "Cost",
    "HeatsweepError",
    "InputError",
    "Mail",
    "ModelError",
    "ProtocolError",
    "RoundLimitError",
    "Vertex",
    "VertexError",
    "message_bits",
    "pack",
    "unpack",
]
