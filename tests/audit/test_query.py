import pandas as pd
import pytest

from c3rbc.audit.query import query
from c3rbc.schemas.findings import InputError
from c3rbc.schemas.tables import TABLES


def test_tables_are_known_by_name(folder):
    sql = 'SELECT sum(book_value) AS total FROM "Assets" JOIN (SELECT DISTINCT segment FROM results) USING (segment)'
    assert query(folder, sql)["total"].item() == 540_000
    assert set(query(folder, "SHOW TABLES")["name"]) == set(TABLES)


def test_a_table_named_indirectly_is_not_empty(folder):
    assert len(query(folder, "FROM query_table('ass' || 'ets')")) == 5


def test_the_dictionary_describes_every_stored_column(folder):
    stored = query(folder, "SELECT table_name, column_name FROM information_schema.columns ORDER BY ALL")
    described = (
        "SELECT table_name, column_name FROM dictionary WHERE unit IS NOT NULL AND description > '' ORDER BY ALL"
    )
    pd.testing.assert_frame_equal(query(folder, described), stored)


@pytest.mark.parametrize(
    "sql",
    [
        "",
        "DELETE FROM assets",
        "SELECT 1; DROP VIEW assets",
        "COPY assets TO '{folder}/copy.csv'",
        "ATTACH '{folder}/new.db'",
        "SET enable_external_access = true",
        "FROM read_csv('{folder}/own.csv')",
        "FROM '{folder}/own.csv'",
        "FROM glob('{folder}/*')",
        "FROM own_frame",
    ],
)
def test_a_query_neither_writes_nor_reads_anything_else(folder, tmp_path, sql):
    own_frame = pd.DataFrame({"a": [1]})
    own_frame.to_csv(tmp_path / "own.csv")
    with pytest.raises(InputError):
        query(folder, sql.format(folder=tmp_path.as_posix()))
    assert [file.name for file in tmp_path.iterdir()] == ["own.csv"]


def test_no_extension_can_be_fetched(folder):
    names = "'autoinstall_known_extensions', 'autoload_known_extensions', 'enable_external_access'"
    assert list(query(folder, f"SELECT value FROM duckdb_settings() WHERE name IN ({names})")["value"]) == ["false"] * 3


def test_a_mistyped_column_gets_a_suggestion(folder):
    with pytest.raises(InputError, match=r"(?s)book_valu\b.*book_value"):
        query(folder, "SELECT book_valu FROM assets")
