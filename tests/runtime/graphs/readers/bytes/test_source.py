"""Encodings, compression, archives, standard input and the limits."""

import bz2
import gzip
import io
import lzma
import os
import tarfile
import tracemalloc
import zipfile

import pytest

from actors import InputError
from runtime.graphs.limits import MAX_LINE_BYTES
from runtime.graphs.load import load_graph
from runtime.graphs.readers.bytes import source, text

CONTENT = "from,to\nZürich,Genève\nGenève,Œuf\n"
EDGES = "Genève~Zürich Genève~Œuf"


def zipped(members):
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return file.getvalue()


def tarred(members):
    file = io.BytesIO()
    with tarfile.open(fileobj=file, mode="w:bz2") as archive:
        for name, content in members.items():
            member = tarfile.TarInfo(name)
            member.size = len(content)
            archive.addfile(member, io.BytesIO(content))
    return file.getvalue()


PACKERS = [gzip.compress, bz2.compress, lzma.compress, lambda b: zipped({"a": b}), lambda b: tarred({"a": b})]


@pytest.mark.parametrize("newline", ["\n", "\r\n", "\r", "\r\r\n"])
@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"]
)
def test_encodings_and_line_ends(files, encoding, newline):
    content = CONTENT.replace("\n", newline).encode(encoding)
    assert files.edges(content) == EDGES
    assert ("Windows-1252" in files.notes(content)) == (encoding == "cp1252")


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16", "cp1252"])
@pytest.mark.parametrize("size", range(1, 8))
def test_a_chunk_may_end_anywhere(files, monkeypatch, encoding, size):
    monkeypatch.setattr(text, "_CHUNK", size)
    assert files.edges(CONTENT.replace("\n", "\r\n").encode(encoding)) == EDGES
    assert "line 4: a short row" in files.refusal((CONTENT + "x").replace("\n", "\r\n").encode(encoding))


def test_xml_is_read_in_the_encoding_it_declares_unless_it_was_saved_again(files):
    xml = '<?xml version="1.0" encoding="{}"?><gexf><graph><edge source="Łódź" target="x"/></graph></gexf>'
    assert files.edges(xml.format("ISO-8859-2").encode("iso-8859-2")) == "x~Łódź"
    assert files.edges(xml.format("UTF-8").encode("utf-16")) == "x~Łódź"
    assert files.edges(xml.format("UTF-16").encode()) == "x~Łódź"


@pytest.mark.parametrize("pack", PACKERS)
def test_compression_is_known_by_content_and_a_cut_is_found(files, pack):
    packed = pack(CONTENT.encode())
    assert files.edges(packed) == EDGES
    assert "cut short" in files.refusal(packed[:-9])


@pytest.mark.parametrize(
    "members",
    [
        {"net/": b"", "net/README.txt": b"a b", "__MACOSX/net/._g.txt": b"x", "net/g.txt": b"1 2"},
        {"g.txt": b"about this", "g.net": b"*Vertices 2\n*Edges\n1 2"},
        {"g/meta.g": b"name: g", "g/out.g": b"% sym\n1 2", "g/ent.g.name": b"x"},
        {"nodes.csv": b"id,label\n1,a", "edges.csv": b"1,2"},
        {"g.txt.gz": gzip.compress(b"1 2")},
    ],
)
def test_an_archive_gives_its_one_graph(files, members):
    assert files.edges(zipped(members)) == "1~2"
    assert files.edges(tarred({name: content for name, content in members.items() if content})) == "1~2"


def test_an_archive_without_exactly_one_graph_is_refused(files):
    assert "several files that may be the graph ('a.csv', 'b.csv')" in files.refusal(
        zipped({"a.csv": "", "b.csv": ""})
    )
    assert "no graph file" in files.refusal(zipped({}))
    assert "save the edges as xlsx or CSV" in files.refusal(
        zipped({"[Content_Types].xml": "", "word/document.xml": ""})
    )
    assert files.refusal(zipped({"a.txt": "1 2\n3\n"}), "g.zip").startswith("g.zip (a.txt), line 2")


def test_standard_input(files, monkeypatch):
    monkeypatch.setattr("sys.stdin", io.TextIOWrapper(io.BytesIO(gzip.compress(CONTENT.encode("utf-16")))))
    assert files.spell(load_graph("-")) == EDGES
    with pytest.raises(InputError, match="standard input: it is empty"):
        load_graph("-")


@pytest.mark.skipif(not os.path.isdir("/dev/fd"), reason="needs named file descriptors")
def test_a_pipe_with_a_name(files):
    reading, writing = os.pipe()
    os.write(writing, CONTENT.encode())
    os.close(writing)
    assert files.spell(load_graph(f"/dev/fd/{reading}")) == EDGES
    os.close(reading)


def test_binary_data_is_refused(files):
    assert "binary" in files.refusal(bytes(range(256)) * 4)
    assert "line 3: a zero byte" in files.refusal(b"1 2\n2 3\n3 \x004\n")


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("*Vertices 9000000000\n*Edges\n1 2\n", "line 1: it declares 9,000,000,000 vertices"),
        ("p edge 900000000 1\ne 1 2\n", "line 1: it declares"),
        (
            "%%MatrixMarket matrix coordinate pattern general\n900000000 900000000 1\n1 2\n",
            "line 2: it declares",
        ),
        ("% sym\n% 1 900000000 900000000\n1 2\n", "line 2: it declares"),
        ("graph [" + " a [" * 50_000, "nested deeper"),
        ("<graphml>" + "<a>" * 50_000, "nested deeper"),
        ("[" * 500_000, "nested too deeply"),
        ('<!DOCTYPE graphml [<!ENTITY a "aaaa"><!ENTITY b "&a;&a;">]><graphml>&b;</graphml>', "entities"),
        ('<!DOCTYPE gexf [<!ENTITY a SYSTEM "other.txt">]><gexf>&a;</gexf>', "entities"),
    ],
    ids=lambda value: value[:20],
)
def test_a_limit_is_kept_in_little_memory(files, content, message):
    tracemalloc.start()
    try:
        assert message in files.refusal(content)
        assert tracemalloc.get_traced_memory()[1] < 20 << 20
    finally:
        tracemalloc.stop()


def test_a_line_past_the_limit_is_refused(files):
    assert "line 2: the line is longer" in files.refusal(b"1 2\n" + b"x" * (MAX_LINE_BYTES + 1))


@pytest.mark.parametrize("pack", PACKERS)
def test_unpacking_stops_at_the_limit(files, monkeypatch, pack):
    monkeypatch.setattr(source, "MAX_UNPACKED_BYTES", 1 << 20)
    assert "unpacks to more than the limit of 1 MiB" in files.refusal(pack(b"\n" * (2 << 20)))


def test_an_open_stream_is_read_from_where_it_stands_and_left_open(files):
    stream = io.StringIO("x\n" + CONTENT)
    stream.readline()
    assert files.spell(load_graph(stream)) == EDGES
    assert not stream.closed
    assert files.spell(load_graph(io.BytesIO(gzip.compress(CONTENT.encode("utf-16"))))) == EDGES


def test_a_stream_of_text_is_decoded_already(files):
    xml = '<?xml version="1.0" encoding="latin-1"?>'
    xml += '<graphml><graph><edge source="é" target="東"/></graph></graphml>'
    assert files.spell(load_graph(io.StringIO(xml))) == "é~東"
    path = files.save(CONTENT.encode("cp1252"))
    with path.open(encoding="utf-8") as stream, pytest.raises(InputError, match="binary mode"):
        load_graph(stream)


@pytest.mark.parametrize(
    ("encoding", "label"),
    [("shift_jis", "能登"), ("GBK", "北京"), ("windows-1251", "Уфа"), ("cp1250", "Łódź"), ("euc_kr", "서울")],
)
def test_a_named_encoding_is_used_and_garbled_labels_ask_for_it(files, encoding, label):
    content = f"from,to\n{label},x\n".encode(encoding)
    graph = files.load(content, encoding=encoding)
    assert (files.spell(graph), graph.notes) == (f"x~{label}", ())
    assert "--encoding" in files.load(content).warnings[0]


def test_western_labels_are_not_questioned(files):
    graph = files.load("# ¤¤¤\nfrom,to\nSão João,Größe\nÅre,Conceição\n".encode("cp1252"))
    assert graph.warnings == ()
    assert "--encoding" in graph.notes[0]


@pytest.mark.parametrize(
    ("saved", "named"), [("utf-16-be", "utf-16"), ("utf-32-le", "utf32"), ("utf-8-sig", "cp1251")]
)
def test_the_bytes_settle_what_the_name_of_an_encoding_cannot(files, saved, named):
    assert files.edges("東京,大阪\n".encode(saved), encoding=named) == "大阪~東京"


def test_a_wrong_encoding_is_refused(files):
    assert "line 2: it is cut short, or not valid UTF-8" in files.refusal(b"a b\n\xe9 c\n", encoding="utf8")
    for name in ("klingon", "hex", "", 8):
        with pytest.raises(InputError, match="there is no encoding"):
            files.load("a b\n", encoding=name)
    for given in ("karate", io.StringIO("a b\n")):
        with pytest.raises(InputError, match="--encoding"):
            load_graph(given, encoding="gbk")
