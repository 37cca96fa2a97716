import subprocess
import sys

CALLEE = "from bridge.compiled import lean\n\n@lean\ndef answer():\n    return {}\n"
CALLER = """
from bridge.compiled import lean
from callee import answer

@lean
def asked():
    return answer()

print(asked(), "kept" if asked.stats.cache_hits else "compiled")
"""


def test_compiled_code_is_kept_until_what_it_calls_in_another_file_changes(tmp_path):
    def output():
        return subprocess.check_output([sys.executable, "-B", tmp_path / "caller.py"], text=True).split()

    (tmp_path / "caller.py").write_text(CALLER)
    (tmp_path / "callee.py").write_text(CALLEE.format(1))
    assert [output(), output()] == [["1", "compiled"], ["1", "kept"]]
    (tmp_path / "callee.py").write_text(CALLEE.format(22))
    assert output() == ["22", "compiled"]
