import datetime

import numpy as np
import openpyxl
import pytest

import jaxfem as jf
from jaxfem.formats import csv_folder, workbook
from jaxfem.formats.files import read_tables
from tests.model.table_samples import assert_same_numbers, truss

pytestmark = pytest.mark.filterwarnings("error::jaxfem.errors.ModelWarning")

CLEAN = {
    "units": "length,force\nm,kN",
    "nodes": "id,x,y\n1,0,0\n2,4.5,3\n3,8,0",
    "members": "id,start,end,E,A,type\n1,1,2,2e8,0.001,bar\n2,2,3,2e8,0.001,bar",
    "supports": "node,fixed\n1,ux uy\n3,ux uy",
    "nodal_loads": "node,fy\n2,-60.5",
}


def folder(path, encoding="utf-8", **changes):
    for name, text in (CLEAN | changes).items():
        if text is not None:
            (path / f"{name}.csv").write_bytes(text.encode(encoding))
    return path


def typed(text):
    try:
        return float(text)
    except ValueError:
        return text


GRIDS = {
    name: [list(map(typed, line.split(","))) for line in text.split("\n")] for name, text in CLEAN.items()
}


def book():
    made = openpyxl.Workbook()
    for name, rows in GRIDS.items():
        sheet = made.create_sheet(name)
        for row in rows:
            sheet.append(row)
    return made


@pytest.mark.parametrize(
    "changes",
    [
        {},
        {"encoding": "utf-16", "nodes": "id\tx\ty\r\n1\t0\t0\r\n2\t4.5\t3\r\n3\t8\t0\r\n"},
        {
            "nodes": "Roof truss\n,,\nDate:,2024-01-02\n"
            " Node , X_coord ,Y_COORD,\n1.0,0,0,\n\n2.0, 4.5 ,3,\n3.0,8,0,\n,,,"
        },
        {"nodes": None, "Nós": "sep=;\nNó;x (mm);y [cm];Obs\n1;0;0;apoio\n2;4.500,0;300\n3;8 000;0"},
        {"nodes": "id,x,y\n,mm,[m]\n1,0,0\n2,4500,3\n3,8000,0"},
        {"nodes": ",id,x_mm,y,#check\n0,1,0,0,a\n1,2,4500,3,b\n2,3,8 m,0,c"},
        {"members": "Element,Node_1,Node_2,E [GPa],Area (cm²),Type\n1,1,2,200,10,Truss\n2,2,3,200,10,BAR"},
        {"members": "barra;i;j;E;A;tipo\n1;1;2;2,0E+08;0,001;barra\n2;2;3;200 GPa;10,0 cm2;treliça"},
        {
            "members": "id,from,to\n1,1,2\n2,2,3",
            "defaults": "key,value\ntype,bar\nE,2e8",
            "Area": "bar,area\n2,1e-3\n1,1e-3",
        },
        {"supports": "node,type\n1,Pinned\n2,free\n3,Engaste"},
        {"supports": "node,ux,uy,rz\n1,1.0,TRUE,0\n2,0,no,\n3,x,sim,-"},
        {"supports": "node,fixed\n1,\"['ux', 'uy']\"\n3,\"X, Y\""},
        {"nodal_loads": None, "Forces": 'Node_Number,x_force,y_force [N]\n2,,"-60,500.0"'},
        {"units": "length,m\nforce,kN", "_old": "anything", "notes": "at all"},
        {"units": None, "settings": "title,Roof\nlength,m\nforce,kN"},
        {
            "units": None,
            "nodes": "id,x [m],y [m]\n1,0,0\n2,4.5,3\n3,8,0",
            "members": "id,start,end,E [GPa],A [cm2],type\n1,1,2,200,10,bar\n2,2,3,200,10,bar",
            "nodal_loads": "node,fy [kN]\n2,-60.5",
        },
    ],
)
def test_a_folder_as_people_save_it(tmp_path, changes):
    model = jf.load(folder(tmp_path, **changes))
    assert_same_numbers(model, jf.from_tables(truss()))
    assert list(model.nodes) == ["1", "2", "3"] and model.units == ("m", "kN")


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"nodes": "id;x;y\n1;0;0\n2;4,5;3.000\n3;8;0"}, "line 3: in column y, '3.000' is ambiguous"),
        (
            {"members": "id;start;end;E;A\n1;1;2;210.000;1", "nodes": "id;x;y", "nodal_loads": None},
            "ambiguous",
        ),
        ({"nodal_loads": 'node,fy\n2,"-1,500"'}, "ambiguous"),
        ({"nodal_loads": "node,fy\n2,-60,5"}, "no header.*quotes"),
        ({"nodal_loads": "node,fyy\n2,-60"}, "Did you mean 'fy'"),
        ({"nodal_loads": "node,fy,Fy [kN]\n2,1,2"}, "two columns for fy"),
        ({"nodal_loads": "node,fy [m]\n2,1"}, "length, not of force"),
        ({"nodal_loads": "node,fy\n2,#REF!"}, "must be a number"),
        ({"nodal_loads": "2,-60"}, "no header"),
        ({"nodal_loads": 'node,fy,case\n2,1,"a\n2,1,b\n'}, "never closed"),
        ({"loads": CLEAN["nodal_loads"]}, "both hold nodal_loads"),
        ({"suports": "node\n1"}, "Did you mean 'supports'"),
        ({"nodes": CLEAN["nodes"] + "\nTotal,12.5,3"}, "totals"),
        ({"supports": "node,Rx,Ry\n1,1,1"}, "may mean"),
        ({"supports": "node,ux\n1,2"}, "neither yes nor no"),
        ({"units": "lenght,m\nforce,kN"}, "Did you mean 'length'"),
        ({"units": None, "nodes": "id,x [mm],y [mm]\n1,0,0\n2,4500,3000\n3,8000,0"}, "Add a table units"),
        ({"sizing": 'catalogue\n"7,15"'}, "one number or two"),
    ],
)
def test_what_is_ambiguous_or_wrong_is_refused(tmp_path, changes, message):
    with pytest.raises(jf.InputError, match=message):
        jf.load(folder(tmp_path, **changes))


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"members": "id,start,end,E,A\n1,1,2,2e8,0.001\n2,2,3,2e8,0.001"}, "taken as pin-ended bars"),
        ({"nodes": "Coordinates in mm\n" + CLEAN["nodes"]}, "above the header are not read"),
        (
            {"nodal_loads": "3,-7\n" + CLEAN["nodal_loads"]},
            "line 1 holds numbers but stands above the header",
        ),
        ({"settlements": ""}, "is empty"),
    ],
)
def test_no_assumption_is_silent(tmp_path, changes, message):
    with pytest.warns(jf.ModelWarning, match=message):
        assert_same_numbers(jf.load(folder(tmp_path, **changes)), jf.from_tables(truss()))


@pytest.mark.parametrize(
    "text",
    [
        "id,case,factor\nu,D,1.2\n,L,-1.6",
        "combination,D,L\nu,1.2,-1.6",
        "id,factors\nu,1.2 D - 1.6*L",
        'id,factors\nu,"D: 1.2, L = -1.6"',
        'id;factors\nu;"D:1,2; L:-1,6"',
        "id,factors\nu,\"{'D': 1.2, 'L': -1.6}\"",
    ],
)
def test_layouts_of_combinations(tmp_path, text):
    assert read_tables(folder(tmp_path, combinations=text))["combinations"] == [
        {"id": "u", "factors": {"D": 1.2, "L": -1.6}}
    ]


@pytest.mark.parametrize("text", ["g,1 2,5", 'g,"1, 2",5', 'g,"[1, 2]",5', "g,1.0,5\n,2.0,", "g,1,5\ng,2,5"])
def test_layouts_of_lists(tmp_path, text):
    model = jf.load(folder(tmp_path, groups=f"id,members,tension\n{text}", sizing="catalogue [cm2]\n1 2\n3"))
    assert [(group.members.tolist(), group.tension) for group in model.labels.groups] == [([0, 1], 5)]
    assert model.labels.sizing.catalogue == (1e-4, 2e-4, 3e-4)


def test_saving_over_a_folder_leaves_no_table_of_the_old_model(tmp_path):
    folder(tmp_path, notes="mine")
    jf.save(jf.from_tables(truss(nodal_loads=[])), tmp_path)
    assert not jf.load(tmp_path).loads.any() and (tmp_path / "notes.csv").exists()
    (tmp_path / "Forces.csv").write_text(CLEAN["nodal_loads"])
    with pytest.raises(jf.InputError, match="would be read as part"):
        jf.save(jf.from_tables(truss()), tmp_path)


def test_text_is_never_written_as_a_formula(tmp_path):
    sheets = {"out": {"=id": np.array(["=1+1", "-a", "#N/A"]), "value": np.array([-1.5, np.nan, 0.1 + 0.2])}}
    workbook.write_sheets(sheets, tmp_path / "out.xlsx")
    ids, values = openpyxl.load_workbook(tmp_path / "out.xlsx")["out"].columns
    assert [(cell.value, cell.data_type) for cell in ids] == [(t, "s") for t in ("=id", "=1+1", "-a", "#N/A")]
    assert [cell.value for cell in values[1:]] == [-1.5, None, 0.1 + 0.2]
    csv_folder.write_sheets(sheets, tmp_path / "out")
    assert (tmp_path / "out/out.csv").read_text().split()[:3] == ["'=id,value", "'=1+1,-1.5", "'-a,"]


def test_a_workbook_with_an_offset_table_merged_cells_and_notes(tmp_path):
    made = book()
    made["nodes"].insert_rows(1, 2)
    made["nodes"].insert_cols(1)
    made["members"].merge_cells("F2:F3")
    made.create_sheet("Notes")["A1"] = "#DIV/0!"
    made.save(tmp_path / "m.xlsx")
    assert_same_numbers(jf.load(tmp_path / "m.xlsx"), jf.from_tables(truss()))


@pytest.mark.parametrize(
    ("cell", "value", "message"),
    [
        ("B2", "#DIV/0!", "line 2: column 'fy' holds the error #DIV/0!"),
        ("B2", "=2*3", "not been calculated"),
        ("A2", datetime.date(2024, 1, 2), "date"),
        ("XFD1048576", 1, "beyond the limit"),
    ],
)
def test_a_cell_without_a_usable_value_is_refused(tmp_path, cell, value, message):
    made = book()
    made["nodal_loads"][cell] = value
    made.save(tmp_path / "m.xlsx")
    with pytest.raises(jf.InputError, match=message):
        jf.load(tmp_path / "m.xlsx")


def test_xls(tmp_path):
    made = pytest.importorskip("xlwt").Workbook()
    for name, rows in GRIDS.items():
        sheet = made.add_sheet(name)
        for line, row in enumerate(rows):
            for column, value in enumerate(row):
                sheet.write(line, column, value)
    made.save(tmp_path / "m.xls")
    assert_same_numbers(jf.load(tmp_path / "m.xls"), jf.from_tables(truss()))
    sheet.row(2).set_cell_error(1, "#DIV/0!")
    made.save(tmp_path / "m.xls")
    with pytest.raises(jf.InputError, match="#DIV/0!"):
        jf.load(tmp_path / "m.xls")


def test_ods(tmp_path):
    pytest.importorskip("odf")
    pandas = pytest.importorskip("pandas")
    with pandas.ExcelWriter(tmp_path / "m.ods", engine="odf") as writer:
        for name, (header, *rows) in GRIDS.items():
            pandas.DataFrame(rows, columns=header).to_excel(writer, sheet_name=name)
    assert_same_numbers(jf.load(tmp_path / "m.ods"), jf.from_tables(truss()))
