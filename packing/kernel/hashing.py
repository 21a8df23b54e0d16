"""The hash behind the kernel's caches."""

from .compiler import inlined

_ODD = 0x2545F4914F6CDD1D
_OTHER_ODD = 0x5851F42D4C957F2D


@inlined
def mix(seed: int, value: int) -> int:
    """Fold `value` into the 64-bit hash `seed`. Products wrap around."""
    seed = (seed ^ value) * _ODD + _OTHER_ODD
    seed = (seed ^ ((seed >> 32) & 0xFFFFFFFF)) * _OTHER_ODD
    return seed ^ ((seed >> 29) & 0x7FFFFFFFF)
