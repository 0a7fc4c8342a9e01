import pytest

from c3rbc.models.compiled.jit import _kept_in


def doubled(value):
    return 2 * value


def flip_a_byte(content):
    middle = len(content) // 2
    return content[:middle] + bytes([content[middle] ^ 0xFF]) + content[middle + 1 :]


@pytest.mark.parametrize(
    ("pattern", "damage"),
    [("*.nbi", lambda _: b""), ("*.nbi", lambda old: old[:40]), ("*.nbc", lambda _: b""), ("*.nbc", flip_a_byte)],
)
def test_a_damaged_kernel_is_compiled_and_kept_again(tmp_path, pattern, damage):
    def hits():
        kernel = _kept_in(tmp_path, doubled)
        assert kernel(21) == 42
        return sum(kernel.stats.cache_hits.values())

    assert (hits(), hits()) == (0, 1)
    (file,) = tmp_path.rglob(pattern)
    file.write_bytes(damage(file.read_bytes()))
    assert (hits(), hits()) == (0, 1)


def test_a_kernel_that_was_kept_for_other_arguments_is_not_used(tmp_path):
    def results():
        kernel = _kept_in(tmp_path, doubled)
        return kernel(21), kernel(0.25), sum(kernel.stats.cache_hits.values())

    assert results() == (42, 0.5, 0)
    for_integers, for_floats = sorted(tmp_path.rglob("*.nbc"))
    for_floats.write_bytes(for_integers.read_bytes())
    assert (results(), results()) == ((42, 0.5, 1), (42, 0.5, 2))
