"""The hash behind the engines' caches and random numbers."""

from ..compiler.decorators import inlined

ODD = 0x2545F4914F6CDD1D  # the multiplier of Vigna's xorshift64*
_OTHER_ODD = 0x5851F42D4C957F2D  # that of Knuth's MMIX generator


@inlined
def mix(seed: int, value: int) -> int:
    """Fold `value` into the 64-bit hash `seed`. Products wrap around."""
    seed = (seed ^ value) * ODD + _OTHER_ODD
    seed = (seed ^ ((seed >> 32) & 0xFFFFFFFF)) * _OTHER_ODD
    return seed ^ ((seed >> 29) & 0x7FFFFFFFF)
