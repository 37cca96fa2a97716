import signal

import pytest

from bridge.concurrency import interruption_held


@pytest.mark.parametrize(("presses", "finishes"), [(1, True), (2, False)])
def test_one_ctrl_c_waits_for_the_block_and_two_do_not(presses, finishes):
    finished = False
    with pytest.raises(KeyboardInterrupt), interruption_held():
        for _ in range(presses):
            signal.raise_signal(signal.SIGINT)
        finished = True
    assert finished == finishes
    assert signal.getsignal(signal.SIGINT) is signal.default_int_handler
