"""The table reader, through traces: a file as people save it reads like the clean one."""

import datetime

import openpyxl
import pytest

from simulator import InputError, Scenario
from tests.support.traces import logged, write
from topologies import limits

HEADER = "time,source,target,bandwidth,holding\n"
CLEAN = HEADER + "0,Köln,Mainz,10,1200.5\n30.25,Bonn,Köln,2.5,60\n90,Mainz,Bonn,100,\n"
MEANT = [
    (0, "Köln", "Mainz", 10, 1200.5),
    (30.25, "Bonn", "Köln", 2.5, 60),
    (90, "Mainz", "Bonn", 100, None),
]
SEMICOLONS = CLEAN.replace(",", ";").replace(".", ",")
LINE = {"nodes": "Köln,Bonn,Mainz", "capacity": 100}


def read(name, **values):
    result, rows = logged(Scenario(trace=name, **LINE | values))
    requests = [
        (
            float(r["time"]),
            r["source"],
            r["target"],
            float(r["bandwidth"]),
            float(r["holding"]) if r["holding"] else None,
        )
        for r in rows
    ]
    return requests, result.warnings


def with_times(*times, header="start,from,to,bw,end"):
    rows = [
        f'"{a}",{s},{t},{bw},"{b}"'
        for (_, s, t, bw, _), a, b in zip(MEANT, times[::2], times[1::2], strict=True)
    ]
    return "\n".join([header, *rows])


@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"]
)
def test_any_encoding_reads_the_same(encoding):
    assert read(write("t.csv", CLEAN, encoding)) == (MEANT, [])


@pytest.mark.parametrize(
    ("names", "page"),
    [
        ("Łódź,Poznań,Gdańsk", "cp1250"),
        ("Тверь,Москва,Тула", "cp1251"),
        ("東京,名古屋,大阪", "cp932"),
    ],
)
def test_code_page_is_the_one_that_spells_the_nodes(names, page):
    a, _, b = names.split(",")
    assert read(write("t.csv", f"{HEADER}0,{a},{b},1,1\n", page), nodes=names) == (
        [(0, a, b, 1, 1)],
        [],
    )


@pytest.mark.parametrize(
    "text",
    [
        CLEAN.replace("\n", "\r\n"),
        CLEAN.replace("\n", "\r"),
        CLEAN.replace(HEADER, "ArrivalTimeSec,SrcNode,DstNode,BandwidthGbps,DurationSec\n"),
        CLEAN.replace("1200.5", "0 days 00:20:00.500000").replace(",60", ",0:01:00"),
        CLEAN.replace(",", "\t"),
        CLEAN.replace(",", " | "),
        CLEAN.replace(",", " , ").upper(),
        CLEAN.replace("100,", "100,forever").replace(",", "   "),
        SEMICOLONS,
        "sep=;\n" + SEMICOLONS.replace("1200,5", "1.200,5"),
        SEMICOLONS.replace("1200,5", "1\u00a0200,5"),
        CLEAN.replace("1200.5", '"1,200.5"').replace("2.5", '"2,5"'),
        "Traffic, week 3,,,\n\n# exported\n"
        + CLEAN.replace("\n30", "\n,,,,\n# a note\n30")
        + "\n\n",
        "# " + CLEAN,
        CLEAN.replace("\n90", "\n" + HEADER + "90"),
        CLEAN.replace(HEADER, "Start Time,Src,Dst,Bandwidth (Gb/s),Duration (s)\n"),
        CLEAN.replace(HEADER, "T,FROM,TO,BANDWIDTH (GB/S),HOLDING_TIME\n"),
        CLEAN.replace(",10,", ",10G,").replace("2.5", "2500 Mb/s").replace("100,", "0.1T,"),
        CLEAN.replace(",10,", ",10%,").replace("Köln", " ko\u0308ln "),
        "id,Note,Duration,To,bw_mbps,From,Arrival\n#3,,,Bonn,1e5,Mainz,90\n"
        '#1,"a, b\nc",1200.5,Mainz,10000,Köln,0\n#2,,60,Köln,2500,Bonn,30.25\n',
        CLEAN.replace("time,", "time_s,")
        .replace("holding", "holding [ms]")
        .replace("1200.5", "1200500")
        .replace(",60", ",60000"),
        CLEAN.replace("1200.5", "0:20:00.5").replace(",60", ",1 min"),
        with_times(0, 1200.5, 30.25, 90.25, 90, ""),
        with_times("00:00", "00:20:00.5", "12:00:30.25 AM", "0:01:30.25", "00:01:30", "never"),
        with_times(
            "2025-03-01",
            "2025-03-01T00:20:00.5",
            "2025-03-01 00:00:30.25",
            "2025/03/01 00:01:30.25",
            "1 Mar 2025 00:01:30",
            "",
        ),
        with_times(
            "2025-03-01T01:00+01:00",
            "2025-03-01T00:20:00.5Z",
            "2025-02-28T19:00:30.25-05:00",
            "2025-03-01 00:01:30.25 UTC",
            "2025-03-01T00:01:30Z",
            "",
        ),
        with_times(
            "28.02.2025 23:59",
            "01.03.2025 00:19:00,5",
            "28.02.2025 23:59:30,25",
            "1.3.2025 00:00:30,25",
            "01.03.2025 00:00:30",
            "",
        ),
        with_times(
            "2/28/2025 11:59 PM",
            "3/1/2025 12:19:00.5 AM",
            "Feb 28, 2025 11:59:30.25 PM",
            "3/1/2025 0:00:30.25",
            "3/1/2025 0:00:30",
            "",
        ),
    ],
)
def test_file_as_people_save_it_reads_like_the_clean_one(text):
    requests, warnings = read(write("t.csv", text))
    scale = 1000 if "[ms]" in text else 1  # columns in two units are read in the finer one
    assert requests == [(t * scale, a, b, bw, h and h * scale) for t, a, b, bw, h in MEANT]
    assert warnings == []


def workbook(**sheets):
    book = openpyxl.Workbook()
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save("t.xlsx")
    return "t.xlsx"


def test_workbook_with_dates_and_durations_reads_like_the_clean_one():
    day, second = datetime.datetime(2025, 3, 1, 8), datetime.timedelta(seconds=1)
    rows = [[None, day + t * second, a, b, bw, h and h * second] for t, a, b, bw, h in MEANT]
    name = workbook(
        notes=[["read me"]], data=[["Title"], [], [None, *HEADER.strip().split(",")], *rows]
    )
    assert read(name) == (MEANT, [])


def test_two_fitting_sheets_need_the_sheet_flag():
    header = HEADER.strip().split(",")
    name = workbook(may=[header, MEANT[0]], june=[header, *MEANT])
    with pytest.raises(InputError, match=r"'may', 'june'.*--sheet"):
        read(name)
    assert read(name, sheet="June")[0] == MEANT


@pytest.mark.parametrize("cell", ["#N/A", "=1+1"])
def test_workbook_cell_without_a_value_is_not_read_as_forever(cell):
    with pytest.raises(InputError, match="row 2, column 'holding'"):
        read(workbook(data=[HEADER.strip().split(","), [0, "Köln", "Bonn", 1, cell]]))


def test_stray_far_cell_is_refused_before_it_fills_memory():
    book = openpyxl.Workbook()
    book.active["A1"], book.active["XFD1048576"] = "time", 1
    book.save("t.xlsx")
    with pytest.raises(InputError, match="past the limit"):
        read("t.xlsx")


@pytest.mark.parametrize(
    ("row", "cause", "flags", "time", "holding"),
    [
        ('0,Köln,Bonn,1,"1,000"', "ambiguous.*--decimal", {"decimal": "point"}, 0, 1000),
        ('0,Köln,Bonn,1,"1,000"', "ambiguous.*--decimal", {"decimal": "comma"}, 0, 1),
        ("0;Köln;Bonn;1;1.000", "ambiguous.*--decimal", {"decimal": "comma"}, 0, 1000),
        ("0;Köln;Bonn;1;1,250", "ambiguous.*--decimal", {"decimal": "comma"}, 0, 1.25),
        (
            "01/02/2025,Köln,Bonn,1,\n02/02/2025,Köln,Bonn,1,",
            "--date-order",
            {"date_order": "dmy"},
            86400,
            None,
        ),
        (
            "01/02/2025,Köln,Bonn,1,\n02/02/2025,Köln,Bonn,1,",
            "--date-order",
            {"date_order": "mdy"},
            31 * 86400,
            None,
        ),
        ("2025-01-01,Köln,Bonn,1,2", "--time-unit", {"time_unit": "h"}, 0, 7200),
        ("08:00:00,Köln,Bonn,1,30", "--time-unit", {"time_unit": "min"}, 28_800, 1800),
        ("5 min,Köln,Bonn,1,2", "--time-unit", {"time_unit": "min"}, 300, 120),
        (
            "20250131,Köln,Bonn,1,2\n20250201,Köln,Bonn,1,2",
            "--time-unit",
            {"time_unit": "d"},
            86_400,
            172_800,
        ),
        (
            "02-Jan-25,Köln,Bonn,1,\n03-Jan-25,Köln,Bonn,1,",
            "--date-order",
            {"date_order": "dmy"},
            86_400,
            None,
        ),
        (
            "45733.25,Köln,Bonn,1,30 s",
            "day numbers.*--time-unit",
            {"time_unit": "d"},
            45733.25 * 86400,
            30,
        ),
        (
            "1700000000000,Köln,Bonn,1,3 s",
            "milliseconds.*--time-unit",
            {"time_unit": "ms"},
            1.7e12,
            3000,
        ),
    ],
)
def test_ambiguity_is_refused_until_its_flag_settles_it(row, cause, flags, time, holding):
    name = write("t.csv", (HEADER.replace(",", ";") if ";" in row else HEADER) + row)
    with pytest.raises(InputError, match=cause):
        read(name)
    assert read(name, **flags)[0][-1] == (time, "Köln", "Bonn", 1, holding)


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("2.5", "0", "row 3, column 'bandwidth'.*above zero"),
        ("2.5", "-1", "row 3, column 'bandwidth'.*above zero"),
        ("2.5", "nan", "row 3, column 'bandwidth'.*'nan'"),
        ("2.5", "101", "row 3, column 'bandwidth'.*above the capacity"),
        ("2.5", "2 GB/s", "row 3.*not a bit rate"),
        ("2.5", "2_5", "row 3, column 'bandwidth'"),
        ("2.5", "2,5", "row 3: it has more cells"),
        ("Bonn,Köln", "Bon,Köln", "row 3, column 'source'.*Did you mean 'Bonn'"),
        ("Bonn,Köln", "Bonn,bonn", "row 3.*same node"),
        (",60", ",0", "row 3, column 'holding'.*above zero"),
        (",60", ",1:30", "hours or minutes"),
        (",60", ",5 min", "some cells have a unit"),
        ("30.25", "#N/A", "row 3, column 'time'"),
        ("30.25", "", "row 3, column 'time': the cell is empty"),
        ("30.25", '"30.25', "row 3: a quote is left open"),
        ("holding", "holdign", "holding time"),
        ("holding", "holding (fortnights)", "not a unit of time"),
        ("holding", "start", "could both be the time"),
        ("bandwidth", "colour", "no column for bandwidth"),
        ("time,", "5,Köln,Bonn,1,2\ntime,", "row 1: data stands above the header"),
    ],
)
def test_bad_cell_is_named_by_file_row_and_column(old, new, cause):
    with pytest.raises(InputError, match=rf"t\.csv.*{cause}"):
        read(write("t.csv", CLEAN.replace(old, new)))


def test_compact_date_times_are_dates_unless_the_header_has_a_unit():
    rows = "20250131235959,Köln,Bonn,1,\n20250201000000,Köln,Bonn,1,\n"
    requests, warnings = read(write("t.csv", HEADER + rows))
    assert ([request[0] for request in requests], "read as dates" in warnings[0]) == ([0, 1], True)
    requests, warnings = read(write("t.csv", HEADER.replace("time", "time (ms)") + rows))
    assert (requests[0][0], warnings) == (20250131235959, [])


def test_duration_may_count_days():
    name = write("t.csv", HEADER + '2025-01-01,Köln,Bonn,1,"2 days, 0:00:01"')
    assert read(name)[0][0][-1] == 172_801


def test_times_of_day_that_seem_to_pass_midnight_are_refused():
    rows = [f"{time},Köln,Bonn,1,\n" for time in ("23:50", "00:10", "00:05")]
    with pytest.raises(InputError, match=r"row 3.*past midnight"):
        read(write("t.csv", HEADER + "".join(rows[:2])))
    shuffled = read(write("t.csv", HEADER + "".join(rows)))[0]
    assert [request[0] for request in shuffled] == [300, 600, 85_800]


def test_names_need_an_order_and_units_need_a_capacity():
    with pytest.raises(InputError, match=r"no order.*--topology"):
        read(write("t.csv", CLEAN), nodes=None)
    with pytest.raises(InputError, match="--capacity"):
        read(write("t.csv", HEADER + "0,Köln,Bonn,1G,1"), capacity=None)


def test_damaged_utf8_is_refused_and_not_taken_for_a_code_page(tmp_path):
    (tmp_path / "t.csv").write_bytes(CLEAN.encode() + b"# caf\xe9\n")
    with pytest.raises(InputError, match="damaged letter in row 5"):
        read("t.csv")


@pytest.mark.parametrize(
    ("text", "warning"),
    [
        (CLEAN + "#95,Köln,Bonn,1,1\n", "commented-out"),
        (CLEAN.replace("100,", "100"), "read as permanent"),
        (CLEAN.replace("holding", "Dauer"), "Not read: Dauer"),
    ],
)
def test_what_is_skipped_or_assumed_is_said(text, warning):
    assert warning in read(write("t.csv", text))[1][0]


@pytest.mark.parametrize(
    ("limit", "value"), [("TABLE_BYTES", 10**4), ("TABLE_ROWS", 100), ("TABLE_CELLS", 100)]
)
def test_file_past_a_limit_is_refused(monkeypatch, limit, value):
    monkeypatch.setattr(limits, limit, value)
    with pytest.raises(InputError, match="past the limit"):
        read(write("t.csv", HEADER + "0,Köln,Bonn,1,1\n" * 1000))
