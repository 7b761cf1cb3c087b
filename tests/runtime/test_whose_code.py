import json
import os

import trio

from runtime import whose_code
from runtime.whose_code import is_users


def test_the_standard_library_is_not_the_users_through_a_link_either(tmp_path):
    (tmp_path / "opt").symlink_to(os.path.dirname(os.__file__))
    linked = str(tmp_path / "opt" / "json" / "__init__.py")
    assert not any(map(is_users, [json.__file__, linked, trio.__file__, whose_code.__file__, "<frozen os>"]))
    assert all(map(is_users, [__file__, str(tmp_path / "json.py"), "<ipython-input-1>"]))
