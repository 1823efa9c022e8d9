"""OpenDSS scripts: the imported case against the engine's own faults, and a script as data."""

import importlib.util
from pathlib import Path

import pytest
from dss import DSS
from helpers import invoke, refusal, rows
from opendss_faults import fault_currents_ka

SAMPLES = Path(__file__).parent / "samples" / "opendss"
CIRCUIT = "new circuit.c basekv=12.47 bus1=s\nnew line.l bus1=s bus2=a\n"


def imported(script, folder, *options):
    done = invoke("import", script, "-o", folder / "case.yaml", *options)
    assert done.exit_code == 0, done.stderr
    return folder / "case.yaml"


def script(folder, text, name="master.dss"):
    path = folder / name
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(text)
    return path


@pytest.mark.parametrize(("name", "options"), [("overhead.dss", []), ("banks.dss", ["--tables"])])
def test_every_fault_is_that_of_opendss(tmp_path, name, options):
    table = rows("run", imported(SAMPLES / name, tmp_path, *options), "--fault", "all,3phg", "--phases", "all")
    found = {(row["location"], row["fault"], row["phases"]): float(row["imax_ka"]) for row in table}
    expected = fault_currents_ka(SAMPLES / name)
    assert {fault: found[fault] for fault in expected} == pytest.approx(expected, rel=5e-5, abs=5e-5)


def test_what_is_left_out_is_counted_and_what_feeds_faults_is_noted(tmp_path):
    counts = rows("import", SAMPLES / "overhead.dss", "-o", tmp_path / "case.yaml")
    left_out = {row["names"] for row in counts if row["status"] == "left out"}
    assert left_out >= {"a", "roof", "shunt1"}
    assert "1 PV systems (roof)" in invoke("run", tmp_path / "case.yaml").stderr


def test_a_script_writes_nothing_and_loads_nothing(tmp_path, monkeypatch):
    folder = tmp_path / "model"
    kept = script(folder, "precious", "kept.txt")
    commands = f"""set voltagebases=[12.47] datapath={folder} log=yes recorder=yes tracecontrol=yes demandinterval=yes
        new generator.g bus1=a kv=12.47 model=6 usermodel={folder}/absent.so debugtrace=yes
        generator.g.debugtrace=yes
        new loadshape.day npts=2 mult=[1 2] action=dblsave
        ~ action=sngsave
        edit vsource.source daily=day
        new energymeter.m line.l action=save
        calcv
        solve
        export voltages {kept}
        expo currents {folder}/currents.csv
        sh voltages
        sa circuit dir={folder}/saved
        dump
        doscmd touch {folder}/ran
    """
    master = script(folder, CIRCUIT + commands)
    monkeypatch.chdir(folder)
    imported(master, tmp_path)
    assert sorted(folder.iterdir()) == [kept, master]
    assert kept.read_text() == "precious"


def test_redirects_are_followed_in_any_case_and_with_either_slash(tmp_path):
    script(tmp_path, "Redirect ..\\CODES.DSS\nnew line.m bus1=a bus2=b linecode=k length=2", "Parts/Lines.dss")
    script(tmp_path, "new linecode.k r1=0 x1=1 r0=0 x0=1 c1=0 c0=0", "codes.dss")
    text = "new circuit.c basekv=1.7320508 bus1=a r1=0 x1=2 r0=0 x0=2\nred (C:\\Users\\me\\parts\\LINES.dss)"
    (row,) = rows("run", imported(script(tmp_path, text), tmp_path), "--bus", "b")
    assert float(row["imax_ka"]) == pytest.approx(1 / 4, rel=1e-4)


def test_a_source_with_an_open_zero_sequence_is_ungrounded(tmp_path):
    master = script(tmp_path, "new circuit.c basekv=1.7320508 bus1=a r1=0 x1=2 r0=0 x0=1e99")
    table = rows("run", imported(master, tmp_path), "--fault", "3ph,slg")
    assert [float(row["imax_ka"]) for row in table] == pytest.approx([0.5, 0], rel=1e-4)


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("redirect MASTER.dss", "redirects to itself"),
        ("compile absent.dss", "there is no file 'absent.dss'"),
        ("redirect .", "there is no file"),
        ("new linecode.k rmatrix=(file=figures.txt)", "takes its figures from a file"),
        ("new line.m bus1=a bus2=b linecode=absent", "OpenDSS cannot read this"),
        ("new line.m bus1=a bus2=@far", "is not set"),
        ("new wire.m", "no class"),
        ("new fuse.k ratedcurrent=5 open", "has no name"),
        ("batchedit fuse.a.*b.*c state=open", "Edit each by name"),
        ("frobnicate", "no OpenDSS command"),
        ("makeposseq", "rewrites the network"),
        ("new upfc.u bus1=a bus2=b", "a case has no upfc"),
        ("new transformer.t windings=4 buses=[a b c d]", "up to three windings"),
    ],
)
def test_what_cannot_be_imported_is_refused_with_its_line(tmp_path, line, words):
    message = refusal("import", script(tmp_path, CIRCUIT + line))
    assert "master.dss:3" in message
    assert words in message


def test_the_case_never_takes_the_place_of_a_file_of_the_script(tmp_path):
    part = script(tmp_path, "new line.m bus1=a bus2=b", "lines.txt")
    refusal("import", script(tmp_path, CIRCUIT + "redirect lines.txt"), "-o", part)
    assert part.read_text().startswith("new line")


def test_without_the_engine_the_error_says_how_to_install_it(tmp_path, monkeypatch):
    monkeypatch.setattr(importlib.util, "find_spec", lambda name: None)
    assert "pip install dss-python" in refusal("import", script(tmp_path, CIRCUIT))


SOURCE = "new circuit.c basekv=12.47 bus1=s r1=0.1 x1=1 r0=0.2 x0=2\n"
TWO_LINES = "".join(f"new line.{name} bus1=s bus2=b r1=1 x1=2 r0=2 x0=6 c1=0 c0=0\n" for name in "at")
CABLE = "r1=0.1 x1=0.1 r0=.3 x0=.3 c1=300 c0=300 units=km"


@pytest.mark.parametrize(
    "text",
    [
        TWO_LINES + "new swtcontrol.k switchedobj=line.t state=closed delay=0\nedit swtcontrol.k action=open",
        TWO_LINES + "new swtcontrol.k switchedobj=line.t action=open\nedit swtcontrol.k state=closed",
        TWO_LINES + "new swtcontrol.k switchedobj=line.t\nbatchedit swtcontrol..* state=open",
        TWO_LINES + "new swtcontrol.k switchedobj=line.t\nbatchedit swtcontrol.other state=open",
        TWO_LINES + "new swtcontrol.k line.t 1 open delay=0",
        TWO_LINES + "new swtcontrol.k switchedobj=line.t normal=open",
        TWO_LINES + "new swtcontrol.k switchedobj=line.t action=open enabled=no",
        TWO_LINES + "new swtcontrol.k switchedobj=line.t action=open\ndisable swtcontrol.k",
        TWO_LINES + "new swtcontrol.k switchedobj=line.t state=open\ndisable swtcontrol.k",
        TWO_LINES + "new fuse.k monitoredobj=line.t normal=open ratedcurrent=1e6",
        TWO_LINES + "new fuse.k line.t 1 state=[open open open] ratedcurrent=1e6",
        TWO_LINES + "new recloser.k monitoredobj=line.t action=open",
        TWO_LINES + "new relay.k monitoredobj=line.t normal=open",
        "new transformer.t buses=[s b] kvs=[12.47 12.47] kvas=[1000 1000] xhl=5\n"
        "new regcontrol.r transformer=t winding=2 maxtapchange=0\nbatchedit regcontrol..* tapnum=16",
        "new transformer.t buses=[s m] conns=[delta delta] kvs=[12.47 4.16] kvas=[1000 1000] xhl=5 ppm=0\n"
        f"new line.l bus1=m bus2=b {CABLE} length=1\nnew line.o bus1=b bus2=z {CABLE} length=5\nopen line.o 2",
    ],
    ids=lambda text: text.removeprefix(TWO_LINES)[-60:],
)
def test_switches_and_taps_stand_as_opendss_solves_them(tmp_path, text):
    engine = DSS.NewContext()
    fault = ["solve", "new fault.f bus1=b.1 phases=1 r=1e-6", "set controlmode=off", "solve"]
    for command in (SOURCE + text).splitlines() + fault:
        engine.Text.Command = command
    engine.ActiveCircuit.SetActiveElement("fault.f")
    (row,) = rows("run", imported(script(tmp_path, SOURCE + text), tmp_path), "--fault=slg", "--phases=a", "--bus=b")
    assert 1000 * float(row["imax_ka"]) == pytest.approx(engine.ActiveCircuit.ActiveCktElement.CurrentsMagAng[0], 1e-3)
