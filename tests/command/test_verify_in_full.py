from support import ccdx


def test_verify_in_full():
    output = ccdx("verify", "--full").stdout
    assert output.count("  ok") == 26 and "MISMATCH" not in output
    for digits in ["0.30889423  0.30889423", "0.62543782  0.62543790", "0.48721486  0.48721497",
                   "0.35923604  0.35923606", "0.28747432  0.28747441", "1.258e-10", "1.353e-11",
                   "1.565e-10"]:
        assert digits in output
