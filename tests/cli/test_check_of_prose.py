"""`stockwright check` finds what is wrong in prose/ before anything has been run."""

import pytest

from stockwright.cli.main import main

SOUND = "In {{ indices.a.index.year[year=last] }}, see @fig-any and @hvingel2000.\n"


@pytest.fixture
def check(project, capsys):
    project.write("a.csv", "year,index\n2018,10\n2019,8\n2020,5\n")
    project.add_stock("s", {"indices": {"a": {"files": "a.csv", "se_log": 0.1}}})

    def check(name, text):
        project.write(f"prose/s/{name}", text)
        status = main(["check", "-q", "-d", str(project.folder)])
        assert not project.results.exists()
        return status, capsys.readouterr().out

    return check


def test_sound_prose_passes(check):
    assert check("discussion.md", SOUND)[0] == 0


@pytest.mark.parametrize(
    ("name", "text", "message"),
    [
        ("discusion.md", "", "Did you mean 'discussion.md'?"),
        ("discussion.md", "{{ indices.a.index.indx[year=last] }}", "'indices.a.index.index'?"),
        ("discussion.md", "{{ indexes.a.index.index }}", "line 2: there is no result named"),
        ("discussion.md", "{{ indices.a.index.index[year=1999] }}", "line 2: 0 rows"),
        ("discussion.md", "[@nobody1999]", "line 2: this document has no"),
        ("discussion.md", "![A map](map.png)", "line 2: the image 'map.png'"),
    ],
)
def test_a_mistake_is_named_with_its_file(check, name, text, message):
    status, said = check(name, SOUND + text)
    assert status == 1
    assert f"error: prose/s/{name}" in said
    assert message in said
