from django.db import migrations

GUARD = """
    CREATE FUNCTION keep_used_figure() RETURNS trigger LANGUAGE plpgsql AS $$
    BEGIN
        IF EXISTS (SELECT FROM registry_run WHERE state = 'posted' AND confirmed_on > old.day
                   AND (trade_date = old.day OR TG_TABLE_NAME = 'funds_dailyincome'))
           AND EXISTS (SELECT FROM registry_run WHERE state = 'posted' AND trade_date <= old.day) THEN
            RAISE EXCEPTION 'The figure of % for % is that of a posted run', old.share_class_id, old.day
            USING ERRCODE = 'integrity_constraint_violation';
        END IF;
        RETURN coalesce(new, old);
    END $$;
    CREATE TRIGGER keep_used BEFORE DELETE OR UPDATE OF share_class_id, day, nav, verified_at ON funds_nav
        FOR EACH ROW WHEN (old.verified_at IS NOT NULL) EXECUTE FUNCTION keep_used_figure();
    CREATE TRIGGER keep_used BEFORE DELETE OR UPDATE OF share_class_id, day, per_10k, amount, verified_at
        ON funds_dailyincome FOR EACH ROW WHEN (old.verified_at IS NOT NULL) EXECUTE FUNCTION keep_used_figure();
"""


class Migration(migrations.Migration):
    """A verified NAV or income stays as it is once its day is posted. It is here as `funds` knows nothing of runs."""

    dependencies = [("funds", "0001_initial"), ("registry", "0002_room_for_updates")]
    operations = [migrations.RunSQL(GUARD, "DROP FUNCTION keep_used_figure CASCADE")]
