"""A sketch, a precondition and a decoder as plain Python functions."""


def checksum(word, q):
    """Varshamov and Tenengolts's checksum, for one deletion in a binary word."""
    return sum(i * bit for i, bit in enumerate(word, 1)) % (len(word) + 1)


def starts_with_one(word, q):
    return word[0] == 1


def decode(received, value, n, q):
    """Try every way to put one bit back."""
    if len(received) == n:
        return received
    words = {(*received[:i], bit, *received[i:]) for i in range(n) for bit in (0, 1)}
    return [word for word in words if checksum(word, q) == value]
