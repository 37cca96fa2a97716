import pytest

from bridge.errors import InputError
from bridge.scenario.shipped import STUDIES, shipped_names
from bridge.study.definition import read_study
from bridge.study.grid import list_runs, overridden
from bridge.study.table import runs_table

DEMO = 'scenario = "demo"\n'


@pytest.fixture
def runs_of(tmp_path):
    def listed(text, overrides=None):
        (tmp_path / "study.toml").write_text(text, encoding="utf-8")
        return list_runs(overridden(read_study(tmp_path / "study.toml"), overrides or {}, None))

    return listed


def test_every_case_meets_every_combination_and_seed(runs_of):
    runs = runs_of(
        DEMO
        + """seeds = 2
        [vary]
        fleet.size = [10, 20]
        [[case]]
        "reposition.policy" = "none"
        [[case]]
        label = "Ahead"
        seeds = [7]
        vary = { "reposition.rolling.horizon_s" = [600, 900] }
        """
    )
    assert [run.name for run in runs] == [
        *("none_10_seed-0", "none_10_seed-1", "none_20_seed-0", "none_20_seed-1"),
        *("ahead_10_600_seed-7", "ahead_10_900_seed-7", "ahead_20_600_seed-7", "ahead_20_900_seed-7"),
    ]
    last = runs[-1].scenario
    assert (last.seed, last.fleet.size, last.reposition.policy, last.reposition.rolling.horizon_s) == (
        7,
        20,
        "rolling",
        900,
    )
    assert len({run.fingerprint for run in runs}) == 8


def test_a_case_beats_the_settings_for_all_and_an_override_beats_both(runs_of):
    text = DEMO + 'set = { "fleet.seats" = 2 }\nvary = { "fleet.size" = [1, 2] }\ncase = [{}, { "fleet.seats" = 3 }]'
    assert [run.scenario.fleet.seats for run in runs_of(text)] == [2, 2, 3, 3]
    runs = runs_of(text, {"fleet.seats": 4, "fleet.size": 9, "seed": 5})
    assert [(run.scenario.fleet.seats, run.scenario.fleet.size, run.scenario.seed) for run in runs] == [(4, 9, 5)] * 2


def test_the_table_gives_defaults_and_each_cases_scenario(runs_of, tmp_path):
    (tmp_path / "mine.toml").write_text('extends = "demo"\nseed = 3')
    runs = runs_of(DEMO + 'case = [{ "fleet.seats" = 3, "fleet.size" = 5 }, { scenario = "mine.toml" }]')
    table = runs_table(read_study(tmp_path / "study.toml"), runs, [{"status": "", "cause": "", "summary": {}}] * 2)
    assert table[["case", "scenario", "fleet.seats", "fleet.size", "seed"]].to_csv(index=False).split("\n")[1:3] == [
        '"fleet.seats 3, fleet.size 5",demo,3,5,0',
        "mine.toml,mine,1,,3",
    ]


def test_labels_that_give_one_folder_name_are_told_apart(runs_of):
    runs = runs_of(DEMO + 'case = [{ label = "東京" }, { label = "大阪" }, { label = "../A" }, { label = "a" }]')
    assert len({run.name.lower() for run in runs}) == 4
    assert not any("/" in run.name or run.name.startswith(".") for run in runs)


def test_files_are_found_beside_the_study(runs_of, tmp_path):
    for name in ("monday.csv", "sunday.csv"):
        (tmp_path / name).write_text("from_zone,to_zone,trips\n1,2,3\n")
    runs = runs_of(DEMO + 'vary = { "demand.file" = ["monday.csv", "sunday.csv"] }')
    assert [run.scenario.demand.file for run in runs] == [str(tmp_path / "monday.csv"), str(tmp_path / "sunday.csv")]


@pytest.mark.parametrize(
    ("text", "said"),
    [
        ("seeds = 2", "scenario is missing"),
        ('scenario = "dmeo"', 'Did you mean "demo"'),
        (DEMO + "seed = 2", 'Did you mean "seeds"'),
        (DEMO + "seeds = 0", "seeds = 0 is not possible"),
        (DEMO + "seeds = true", "seeds = true is not possible"),
        (DEMO + "seeds = [1, 1]", "different seeds"),
        (DEMO + "[fleet]\nsize = 3", "under [set]"),
        (DEMO + '[vary]\n"fleet.size" = 3', "Write a list"),
        (DEMO + '[vary]\n"fleet.size" = []', "lists nothing"),
        (DEMO + '[vary]\n"fleet.size" = [3, 3]', "a value twice"),
        (DEMO + "[vary]\nseed = [1, 2]", "does not set seed"),
        (DEMO + '[vary]\n"fleet.size" = [3]\nseeds = [2]', "Move it above"),
        (DEMO + '[vary]\n"fleet.sise" = [3]', 'Did you mean "fleet.size"'),
        (DEMO + '[vary]\n"fleet.size" = [3, -1]', "fleet.size = -1 is not possible"),
        (DEMO + '[vary]\n"demand.file" = ["gone.csv"]', "gone.csv does not exist"),
        (DEMO + '[set]\n"fleet.size" = 2\n[vary]\n"fleet.size" = [3]', "both varied and in [set]"),
        (DEMO + '[case]\n"fleet.size" = 2', "double brackets"),
        (DEMO + 'case = [{ label = "a" }, { label = "a" }]', 'case 2: the label "a"'),
        (DEMO + '[[case]]\nlabel = "x"\nservice.stops = "doors"\ndispatch.policy = "lot"', 'case "x": dispatch.policy'),
        (DEMO + '[set]\n"dispatch.policy" = "no_such_module:Mine"', '"no_such_module" was not found'),
        (DEMO + '[set]\n"sumo.options" = ["--begin", "5"]', "set time.start"),
        (DEMO + 'seeds = 20000\n[vary]\n"fleet.size" = [1, 2]', "40,000 runs"),
    ],
)
def test_a_mistake_is_named_before_anything_runs(runs_of, text, said):
    with pytest.raises(InputError, match=r"study\.toml") as raised:
        runs_of(text)
    assert said in str(raised.value)


@pytest.mark.parametrize("name", shipped_names(STUDIES))
def test_the_built_in_studies_list_different_runs(name, real_data):
    runs = list_runs(read_study(name))
    assert len({run.fingerprint for run in runs}) == len(runs) > 1
