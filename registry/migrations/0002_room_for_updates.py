from django.db import migrations


class Migration(migrations.Migration):
    """Leave room in each page, so that a balance can be updated without touching an index."""

    dependencies = [("registry", "0001_initial")]
    operations = [
        migrations.RunSQL(
            f"ALTER TABLE {table} SET (fillfactor = {percent})", f"ALTER TABLE {table} RESET (fillfactor)"
        )
        # One run may update every position, but takes only part of a few lots.
        for table, percent in (("registry_position", 48), ("registry_lot", 80))
    ]
