"""Published figures, in CSV files as people save them."""

import pytest

import sweep
from sweep.analysis.reading.published_files.results import read_published

PLAIN = """algorithm,function,dimension,budget,mean,std
DÉ,f1,10,200000,1234.5,0.0025
DÉ,f2,10,200000,1.234,0
"""
EXPECTED = [("DÉ", "f1", 10, 200_000, 1234.5, 0.0025), ("DÉ", "f2", 10, 200_000, 1.234, 0)]
GERMAN = PLAIN.replace(",", ";").replace(".", ",")


def read(tmp_path, content, name="p.csv"):
    (tmp_path / name).write_bytes(content if isinstance(content, bytes) else content.encode())
    return [quote[1:-1] for quote in read_published(tmp_path / name)]


@pytest.mark.parametrize(
    "content",
    [
        *(PLAIN.encode(code) for code in ("utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252")),
        PLAIN.replace("\n", "\r"),
        PLAIN.replace(",", "\t").replace("\n", "\t\r\n\r\n"),
        PLAIN.replace(",", " , "),
        "sep=;\nTable 3: mean error, by function;;\n\n" + GERMAN + ";;;;;\nFrom the paper\n",
        GERMAN.replace("200000", "200.000").replace("1234,5", "1.234,5"),
        GERMAN.replace("200000", "200\u00a0000").replace("0,0025", "2,5E\u221203"),
        PLAIN.replace("200000", '"200,000"').replace("1234.5", '"1,234.5"'),
        PLAIN.replace("0.0025", "2.5\u00d710⁻³").replace(",10,", ",10D,").replace("200000", "2e5"),
        PLAIN.replace(
            "algorithm,function,dimension,budget,mean,std", "Method,Func,D,MaxFEs,MEAN,Std. Dev."
        ),
        PLAIN.replace(",std", "").replace(",0", " ± 0"),
        "Function,Dim,Budget,DÉ_mean,DÉ_std\nf1,10,200000,1234.5,.0025\nf2,10,200000,1.234,0\nf3,10,,-,n/a",
    ],
)
def test_every_way_of_saving_gives_the_same_figures(tmp_path, content):
    assert read(tmp_path, content) == EXPECTED


def test_without_a_name_the_file_gives_one(tmp_path):
    assert read(tmp_path, "function,mean,std\nf1,2,1", "jso.csv") == [
        ("jso", "f1", None, None, 2, 1)
    ]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"PK\x03\x04", "Save the sheet as CSV"),
        ("", "a column `function` and a column `mean`"),
        ("function,mean\n", "no results"),
        ("function,mean\nf1,good", 'line 2: the mean, "good", is not a number'),
        ("function,mean\nf1,1,5", "line 2 has more cells than the header"),
        ("function;mean\nf1;1,234", "three decimals or a separator of thousands"),
        ("function,mean,avg\nf1,1,2", "two columns, mean and avg"),
        ("function,dim,mean\nf1,2.5,1", "not a positive integer"),
        ("algorithm,function,mean\na,f1,1\n,f2,1", "line 3 has results, but names no algorithm"),
        ('function,mean\n"f1,1\nf2,2', "unexpected end of data"),
        pytest.param(b"x" * 10_000_001, "larger than the limit", id="huge"),
    ],
)
def test_what_cannot_be_read_is_refused_with_the_cause(tmp_path, content, message):
    with pytest.raises(sweep.InputError, match=message):
        read(tmp_path, content)


def test_a_code_page_is_not_guessed_in_silence(tmp_path):
    with pytest.warns(UserWarning, match="read as Windows-1252"):
        read(tmp_path, PLAIN.replace("DÉ", "\u0420\u043e\u0439").encode("cp1251"))
