import pytest

from bridge.errors import InputError
from tests.support.demand import cells, read, written

TABLE = {("1", "2"): 10.5, ("2", "1"): 3, ("2", "3"): 4}
FORMS = {
    "long": "from_zone,to_zone,trips\n1,2,10.5\n2,1,3\n2,3,4\n",
    "long with a total": "Origin;Destination;Volume\n1;2;10,5\n2;1;3\n2;3;4\nTotal;;17,5\n",
    "long with no header": "1,2,10.5\n2,1,3\n2,3,4\n",
    "square": ",1,2,3\n1,0,10.5,0\n2,3,0,4\n3,0,0,0\n",
    "pivot table": "Morning\n\nfrom \\ to,1,2,3,Total\n1,,10.5,,10.5\n2,3,-,4,7\nTotal,3,10.5,4,17.5\n",
    "TNTP": "<NUMBER OF ZONES> 3\r\n<END OF METADATA>\r\n~ x\r\nOrigin \t1\r\n 2 : 10.5;\r\nOrigin 2\r\n1:3; 3:4\r\n",
    "O": '$OR;D2\n* From-Time To-Time\n0.00 0.00\n* Factor\n0.5\n1 2 21\n2 1 6\n2 3 8\n$NAMES\n1 "Süd"\n',
    "O with a mode": "$OMN\n4\n1 2 10.5\n2 1 3\n2 3 4\n",
    "V": "$VMR\n* mode\n4\n0.00 0.00\n1.00\n3\n1 2\n3\n* rows wrap\n0 10.5\n0\n3 0 4\n0 0 0\n",
    "tazRelation": """<data><interval><tazRelation from="1" to="2" count="10.5"/>
        <tazRelation from="2" to="1" count="3"/><tazRelation from="2" to="3" count="4"/></interval></data>""",
}


@pytest.mark.parametrize("form", FORMS)
def test_one_table_in_every_format(tmp_path, form):
    table = read(written(tmp_path, FORMS[form].encode("latin-1"), "no suffix"))
    assert (cells(table), table.span_s) == (TABLE, None)


@pytest.mark.parametrize(
    "content",
    [
        "$O\n7.30 9.00\n1\n1 2 5\n",
        "from_zone,to_zone,trips,start,end\n1,2,5,07:30,32400\n",
        '<data><interval begin="7:30:00" end="32400"><tazRelation from="1" to="2" count="5"/></interval></data>',
    ],
)
def test_a_table_states_its_period(tmp_path, content):
    assert read(written(tmp_path, content)).span_s.tolist() == [[27000, 32400]]


def test_a_slice_may_end_at_midnight(tmp_path):
    table = read(written(tmp_path, "from_zone,to_zone,trips,start,end\n1,2,5,23:00,00:00\n"))
    assert table.span_s.tolist() == [[82800, 86400]]


def test_tntp_that_falls_short_of_its_stated_total_is_a_warning(tmp_path):
    table = read(written(tmp_path, "<TOTAL OD FLOW> 100\nOrigin 1\n2 : 60;\n"))
    assert "states 100.0 trips, but its cells sum to 60.0" in table.findings.warnings[0]


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("from_zone,to_zone,trips\n1,2,-4\n", 'line 2: "-4" under trips is negative'),
        ("from_zone,to_zone,trips\n1,,4\n", "line 2: 4 trips lack a zone"),
        ("from_zone,to_zone,trips,start\n1,2,4,0\n", "only one of the columns start and end"),
        ("from_zone,to_zone,trips,time\n1,2,4,0\n", "a row could be one trip or many"),
        ("<NUMBER OF ZONES> 2\nOrigin 1\n2 : 5; 3 :", 'line 3: "3 :" is not "zone : trips"'),
        ("<NUMBER OF ZONES> 2\n<NUMBER OF LINKS> 2\n", "is a TNTP network"),
        ("$V\n0 0\n1\n2\n1 2\n0 1\n3\n", "ends before the end of zone 2's row"),
        ("$O\n0 0\n1\n1 2 x\n", 'line 4: "x" is not a number of trips'),
    ],
)
def test_a_faulty_table_is_refused_with_its_place(tmp_path, content, cause):
    with pytest.raises(InputError, match=cause):
        read(written(tmp_path, content))
