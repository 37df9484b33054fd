"""What is mended in a broker's stream, and that nothing else is touched."""

import pytest

from console.queues.frames import HeaderCleaner, from_java_text

# An underscore stands for a NUL that must become a space.
STREAM = (
    b"CONNECTED\nversion:1.2\n\n\0\n\n\r\n"
    b"MESSAGE\ncorrelation-id:A__\nack:1\n\ntext\n\nMESSAGE\n\0\n"
    b"MESSAGE\ncontent-length:16\ncorrelation-id:_\n\n\0\nMESSAGE\na:\0\n\n\0\0"
    b"RECEIPT\nreceipt-id:1\n\n\0"
    b"MESSAGE\r\ncorrelation-id:_B\r\ncontent-length:0\r\n\r\n\0"
    b"MESSAGE\nack:2\n\na text that a C program has padded\0\0\0MESS\0\n"
    b"MESSAGE\nname_:_\n\n\0"
)


@pytest.mark.parametrize("size", [1, 2, 3, 7, 8, 50, len(STREAM)])
def test_only_a_nul_in_a_messages_headers_becomes_a_space_however_the_stream_is_cut(size):
    sent, cleaner = STREAM.replace(b"_", b"\0"), HeaderCleaner()
    chunks = [sent[start : start + size] for start in range(0, len(sent), size)]
    assert b"".join(map(cleaner.clean, chunks)) == STREAM.replace(b"_", b" ")


@pytest.mark.parametrize(
    ("sent", "read"),
    [
        (b"a\xed\xa1\x82\xed\xbe\xb7b", "a𠮷b".encode()),
        ("𠮷 Zürich 한".encode(), "𠮷 Zürich 한".encode()),
        (b"half \xed\xa1\x82 \xff", b"half \xed\xa1\x82 \xff"),
    ],
)
def test_a_character_in_two_halves_is_joined_and_the_rest_is_left_to_the_parser(sent, read):
    assert from_java_text(sent) == read
