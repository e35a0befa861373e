import pytest
from django.db import connection, migrations, models
from django.db.migrations.loader import MigrationLoader
from django.db.migrations.state import ProjectState

from core.first_migration import FirstMigration

PART_OF_A_TABLE = {"CreateModel", "AddField", "AddIndex", "AddConstraint", "AddTrigger"}


def test_first_migrations_hold_nothing_that_would_be_skipped():
    found = [each for each in MigrationLoader(None).disk_migrations.values() if isinstance(each, FirstMigration)]
    assert {each.app_label for each in found} == {"core", "funds", "registry", "custody"}
    assert {type(operation).__name__ for each in found for operation in each.operations} <= PART_OF_A_TABLE


@pytest.mark.django_db
def test_it_makes_the_table_that_django_makes():
    def described(base):
        migration = base("0001_initial", "sample")
        migration.operations = [
            migrations.CreateModel("Row", [("id", models.BigAutoField(primary_key=True))]),
            migrations.AddField("row", "parent", models.ForeignKey("sample.Row", models.PROTECT)),
            migrations.AddIndex("row", models.Index(fields=["parent", "id"], name="by_parent")),
            migrations.AddConstraint("row", models.CheckConstraint(condition=models.Q(id__gt=0), name="positive")),
        ]
        with connection.schema_editor() as editor:
            migration.apply(ProjectState(), editor)
        with connection.cursor() as cursor:
            constraints = connection.introspection.get_constraints(cursor, "sample_row")
            cursor.execute("DROP TABLE sample_row")
        return constraints

    ours = described(FirstMigration)
    assert {"by_parent", "positive"} < set(ours)
    assert ours == described(migrations.Migration)
