from decimal import Decimal

import django.contrib.postgres.fields
import django.db.models.deletion
import django.db.models.functions.comparison
import django.db.models.functions.text
import pgtrigger.compiler
import pgtrigger.migrations
from django.conf import settings
from django.db import migrations, models

from core.first_migration import FirstMigration


class Migration(FirstMigration):
    dependencies = [
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        migrations.CreateModel(
            name="Attachment",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("name", models.CharField()),
                ("size", models.PositiveIntegerField()),
                ("sha256", models.CharField()),
                ("content", models.BinaryField()),
            ],
            options={
                "ordering": ["id"],
            },
        ),
        migrations.CreateModel(
            name="CalendarYear",
            fields=[
                ("year", models.PositiveSmallIntegerField(primary_key=True, serialize=False)),
                ("closures", django.contrib.postgres.fields.ArrayField(base_field=models.DateField(), size=None)),
            ],
        ),
        migrations.CreateModel(
            name="DailyIncome",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("day", models.DateField(db_index=True)),
                ("verified_at", models.DateTimeField(null=True)),
                ("published_at", models.DateTimeField(null=True)),
                ("custodian_figure", models.DecimalField(decimal_places=8, max_digits=14, null=True)),
                ("corrected", models.DecimalField(decimal_places=8, max_digits=14, null=True)),
                ("per_10k", models.DecimalField(decimal_places=4, max_digits=10, null=True)),
                ("amount", models.DecimalField(decimal_places=2, max_digits=18, null=True)),
                ("days", models.PositiveSmallIntegerField(db_default=1, default=1)),
                ("stated_yield", models.DecimalField(decimal_places=8, max_digits=11, null=True)),
            ],
            options={
                "default_related_name": "incomes",
            },
        ),
        migrations.CreateModel(
            name="DividendPlan",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("record_on", models.DateField()),
                ("per_10_shares", models.DecimalField(decimal_places=6, max_digits=12)),
                ("base_on", models.DateField(null=True)),
                ("paid_on", models.DateField(null=True)),
            ],
        ),
        migrations.CreateModel(
            name="EditionMark",
            fields=[
                ("mark", models.UUIDField(primary_key=True, serialize=False)),
            ],
        ),
        migrations.CreateModel(
            name="Fund",
            fields=[
                ("code", models.CharField(db_collation="C", primary_key=True, serialize=False)),
                (
                    "launch",
                    models.CharField(
                        choices=[
                            ("undecided", "Not decided yet"),
                            ("goes_ahead", "The contract takes effect"),
                            ("failed", "The offering failed"),
                        ],
                        default="goes_ahead",
                    ),
                ),
                ("name", models.CharField()),
                ("short_name", models.CharField()),
                (
                    "kind",
                    models.CharField(
                        choices=[
                            ("bond", "Bond fund"),
                            ("mixed", "Mixed fund"),
                            ("equity", "Equity fund"),
                            ("money-market", "Money-market fund"),
                        ]
                    ),
                ),
                ("manager", models.CharField()),
                ("custodian", models.CharField()),
                (
                    "last_dealing_on",
                    models.DateField(help_text="Set when it is to be wound up: its last day of operation", null=True),
                ),
                (
                    "wound_up_on",
                    models.DateField(help_text="The day on which its last shares were cancelled", null=True),
                ),
            ],
            options={
                "ordering": ["code"],
            },
        ),
        migrations.CreateModel(
            name="IndexLevel",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("series", models.CharField(db_collation="C")),
                ("day", models.DateField()),
                ("value", models.DecimalField(decimal_places=8, max_digits=18)),
            ],
        ),
        migrations.CreateModel(
            name="Nav",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("day", models.DateField(db_index=True)),
                ("verified_at", models.DateTimeField(null=True)),
                ("published_at", models.DateTimeField(null=True)),
                ("custodian_figure", models.DecimalField(decimal_places=8, max_digits=14, null=True)),
                ("corrected", models.DecimalField(decimal_places=8, max_digits=14, null=True)),
                ("nav", models.DecimalField(decimal_places=8, max_digits=14)),
                ("stated_cumulative", models.DecimalField(decimal_places=8, max_digits=14, null=True)),
                ("stated_dividend", models.DecimalField(decimal_places=8, max_digits=12, null=True)),
                ("swing_factor", models.DecimalField(decimal_places=6, max_digits=7, null=True)),
                ("has_raised_precision", models.BooleanField(db_default=False, default=False)),
            ],
            options={
                "default_related_name": "navs",
            },
        ),
        migrations.CreateModel(
            name="Notice",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                (
                    "kind",
                    models.CharField(
                        choices=[
                            ("ad_hoc", "Ad hoc notice"),
                            ("deferral", "Deferred redemptions"),
                            ("restriction", "Suspension or limit"),
                            ("resumption", "Resumption of dealing"),
                            ("opening", "Opening of dealing"),
                            ("dividend", "Dividend notice"),
                            ("fee_change", "Fee change"),
                            ("nav_adjustment", "Swing pricing or raised precision"),
                            ("side_pocket", "Side pocket"),
                            ("meeting", "Holders’ meeting"),
                            ("offering", "Offering notice"),
                            ("effective", "Contract taking effect"),
                            ("liquidation", "Liquidation notice"),
                            ("quarterly", "Quarterly report"),
                            ("interim", "Interim report"),
                            ("annual", "Annual report"),
                            ("prospectus", "Prospectus"),
                            ("summary", "Product summary"),
                            ("contract", "Fund contract"),
                            ("custody_agreement", "Custody agreement"),
                        ]
                    ),
                ),
                ("title", models.CharField()),
                ("body", models.TextField()),
                ("title_en", models.CharField(blank=True)),
                ("body_en", models.TextField(blank=True)),
                ("event", models.CharField(blank=True, help_text="The key of the event or duty that it answers")),
                (
                    "state",
                    models.CharField(
                        choices=[
                            ("draft", "Draft"),
                            ("in_review", "In review"),
                            ("scheduled", "Scheduled"),
                            ("published", "Published"),
                        ],
                        default="draft",
                    ),
                ),
                (
                    "revision",
                    models.PositiveIntegerField(default=1, help_text="Goes up at each edit and each return to draft"),
                ),
                ("reviews_owed", models.PositiveSmallIntegerField(default=0)),
                (
                    "publish_at",
                    models.DateTimeField(help_text="The set time. Without one, as soon as it is approved", null=True),
                ),
                ("published_at", models.DateTimeField(null=True)),
                (
                    "version",
                    models.PositiveIntegerField(help_text="Of a published legal document, by fund and kind", null=True),
                ),
                ("search_text", models.TextField(blank=True)),
            ],
        ),
        migrations.CreateModel(
            name="Restriction",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                (
                    "kind",
                    models.CharField(
                        choices=[
                            ("no_purchase", "Purchases suspended"),
                            ("no_redemption", "Redemptions suspended"),
                            ("no_conversion", "Conversions suspended"),
                            ("daily_limit", "Daily limit per account"),
                            ("size_cap", "Cap on the fund's size"),
                            ("net_purchase_cap", "Cap on a day's net purchases"),
                        ]
                    ),
                ),
                ("starts_on", models.DateField()),
                ("ends_on", models.DateField()),
                ("limit", models.DecimalField(decimal_places=2, max_digits=18, null=True)),
            ],
        ),
        migrations.CreateModel(
            name="ShareClass",
            fields=[
                ("code", models.CharField(db_collation="C", primary_key=True, serialize=False)),
                ("name", models.CharField()),
                (
                    "par",
                    models.DecimalField(
                        decimal_places=2,
                        default=Decimal("1.00"),
                        help_text="As in its terms, where it never changes; 100 for an exchange class",
                        max_digits=18,
                    ),
                ),
            ],
            options={
                "ordering": ["code"],
            },
        ),
        migrations.CreateModel(
            name="Terms",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("applies_from", models.DateField()),
                ("document", models.JSONField()),
                (
                    "digest",
                    models.GeneratedField(
                        db_persist=True,
                        expression=django.db.models.functions.text.MD5(
                            django.db.models.functions.comparison.Cast("document", models.TextField())
                        ),
                        output_field=models.TextField(),
                    ),
                ),
            ],
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="calendaryear",
            trigger=pgtrigger.compiler.Trigger(
                name="new_edition",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="\n            DELETE FROM funds_editionmark WHERE mark IN (SELECT mark FROM funds_editionmark FOR UPDATE SKIP LOCKED);\n            INSERT INTO funds_editionmark VALUES (gen_random_uuid());\n            RETURN NULL;\n        ",
                    hash="0982f41ec5903098ba522af20bf86048f164aec0",
                    level="STATEMENT",
                    operation="INSERT OR UPDATE OR DELETE",
                    pgid="pgtrigger_new_edition_20706",
                    table="funds_calendaryear",
                    when="AFTER",
                ),
            ),
        ),
        migrations.AddField(
            model_name="dailyincome",
            name="entered_by",
            field=models.ForeignKey(
                db_index=False,
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="+",
                to=settings.AUTH_USER_MODEL,
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="fund",
            trigger=pgtrigger.compiler.Trigger(
                name="new_edition",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="\n            DELETE FROM funds_editionmark WHERE mark IN (SELECT mark FROM funds_editionmark FOR UPDATE SKIP LOCKED);\n            INSERT INTO funds_editionmark VALUES (gen_random_uuid());\n            RETURN NULL;\n        ",
                    hash="d5f5637e184a7c92f62c7d2372c8b594abe93171",
                    level="STATEMENT",
                    operation="INSERT OR UPDATE OR DELETE",
                    pgid="pgtrigger_new_edition_450c0",
                    table="funds_fund",
                    when="AFTER",
                ),
            ),
        ),
        migrations.AddConstraint(
            model_name="indexlevel",
            constraint=models.UniqueConstraint(fields=("series", "day"), name="one_level_a_day"),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="indexlevel",
            trigger=pgtrigger.compiler.Trigger(
                name="new_edition",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="\n            DELETE FROM funds_editionmark WHERE mark IN (SELECT mark FROM funds_editionmark FOR UPDATE SKIP LOCKED);\n            INSERT INTO funds_editionmark VALUES (gen_random_uuid());\n            RETURN NULL;\n        ",
                    hash="9ac90376f7fa05ca9d25fcfc2577e12df943ad29",
                    level="STATEMENT",
                    operation="INSERT OR UPDATE OR DELETE",
                    pgid="pgtrigger_new_edition_6eb1b",
                    table="funds_indexlevel",
                    when="AFTER",
                ),
            ),
        ),
        migrations.AddField(
            model_name="nav",
            name="entered_by",
            field=models.ForeignKey(
                db_index=False,
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="+",
                to=settings.AUTH_USER_MODEL,
            ),
        ),
        migrations.AddField(
            model_name="notice",
            name="corrects",
            field=models.ForeignKey(
                null=True, on_delete=django.db.models.deletion.PROTECT, related_name="corrections", to="funds.notice"
            ),
        ),
        migrations.AddField(
            model_name="notice",
            name="edited_by",
            field=models.ForeignKey(
                help_text="Who wrote in it last",
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="+",
                to=settings.AUTH_USER_MODEL,
            ),
        ),
        migrations.AddField(
            model_name="notice",
            name="fund",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.PROTECT, related_name="notices", to="funds.fund"
            ),
        ),
        migrations.AddField(
            model_name="attachment",
            name="notice",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.CASCADE, related_name="attachments", to="funds.notice"
            ),
        ),
        migrations.AddField(
            model_name="restriction",
            name="fund",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.PROTECT, related_name="restrictions", to="funds.fund"
            ),
        ),
        migrations.AddField(
            model_name="shareclass",
            name="fund",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.PROTECT, related_name="classes", to="funds.fund"
            ),
        ),
        migrations.AddField(
            model_name="shareclass",
            name="main_class",
            field=models.ForeignKey(
                db_index=False,
                help_text="What a side class mirrors",
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="+",
                to="funds.shareclass",
            ),
        ),
        migrations.AddField(
            model_name="nav",
            name="share_class",
            field=models.ForeignKey(db_index=False, on_delete=django.db.models.deletion.PROTECT, to="funds.shareclass"),
        ),
        migrations.AddField(
            model_name="dividendplan",
            name="share_class",
            field=models.ForeignKey(
                db_index=False,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="dividend_plans",
                to="funds.shareclass",
            ),
        ),
        migrations.AddField(
            model_name="dailyincome",
            name="share_class",
            field=models.ForeignKey(db_index=False, on_delete=django.db.models.deletion.PROTECT, to="funds.shareclass"),
        ),
        migrations.AddField(
            model_name="terms",
            name="fund",
            field=models.ForeignKey(on_delete=django.db.models.deletion.PROTECT, related_name="terms", to="funds.fund"),
        ),
        migrations.AddIndex(
            model_name="notice",
            index=models.Index(
                condition=models.Q(("state", "published")), fields=["published_at", "id"], name="notice_by_time"
            ),
        ),
        migrations.AddConstraint(
            model_name="notice",
            constraint=models.UniqueConstraint(
                condition=models.Q(("event", ""), _negated=True), fields=("event",), name="one_notice_an_event"
            ),
        ),
        migrations.AddConstraint(
            model_name="notice",
            constraint=models.UniqueConstraint(fields=("fund", "kind", "version"), name="one_document_a_version"),
        ),
        migrations.AddConstraint(
            model_name="notice",
            constraint=models.CheckConstraint(
                condition=models.Q(
                    models.Q(("state", "published"), _negated=True), ("published_at__isnull", False), _connector="OR"
                ),
                name="published_at_a_time",
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="notice",
            trigger=pgtrigger.compiler.Trigger(
                name="keep_published",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    condition="WHEN (OLD.\"state\" = 'published')",
                    func="RAISE EXCEPTION 'pgtrigger: Cannot update or delete rows from % table', TG_TABLE_NAME;",
                    hash="f3ac9ff289dc9e0e5846634055c7c51efd8c0065",
                    operation="UPDATE OR DELETE",
                    pgid="pgtrigger_keep_published_d9a3a",
                    table="funds_notice",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="notice",
            trigger=pgtrigger.compiler.Trigger(
                name="keep_reviewed",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    condition="WHEN (old.state <> 'draft' AND (old.fund_id, old.kind, old.title, old.body, old.title_en, old.body_en, old.publish_at, old.corrects_id) IS DISTINCT FROM (new.fund_id, new.kind, new.title, new.body, new.title_en, new.body_en, new.publish_at, new.corrects_id))",
                    func="RAISE EXCEPTION 'pgtrigger: Cannot update rows from % table', TG_TABLE_NAME;",
                    hash="e7d38ab6792eeab8a4a687b722236c4bace2b59c",
                    operation="UPDATE",
                    pgid="pgtrigger_keep_reviewed_2e392",
                    table="funds_notice",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="notice",
            trigger=pgtrigger.compiler.Trigger(
                name="new_edition",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="\n            DELETE FROM funds_editionmark WHERE mark IN (SELECT mark FROM funds_editionmark FOR UPDATE SKIP LOCKED);\n            INSERT INTO funds_editionmark VALUES (gen_random_uuid());\n            RETURN NULL;\n        ",
                    hash="753a5a3f707c6266d049a5a2ed835d2c662cce5f",
                    level="STATEMENT",
                    operation="INSERT OR UPDATE OR DELETE",
                    pgid="pgtrigger_new_edition_18209",
                    table="funds_notice",
                    when="AFTER",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="attachment",
            trigger=pgtrigger.compiler.Trigger(
                name="no_change",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION 'pgtrigger: Cannot update rows from % table', TG_TABLE_NAME;",
                    hash="92d6312d5c32aa17dd90bfb65145a6b03cc02bf2",
                    operation="UPDATE",
                    pgid="pgtrigger_no_change_e9b2a",
                    table="funds_attachment",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="attachment",
            trigger=pgtrigger.compiler.Trigger(
                name="only_in_draft",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="\n                    IF (SELECT state FROM funds_notice WHERE id = coalesce(new.notice_id, old.notice_id) FOR SHARE)\n                        <> 'draft' THEN\n                        RAISE EXCEPTION 'Only the files of a draft can be added to or deleted';\n                    END IF;\n                    RETURN coalesce(new, old);\n                ",
                    hash="002d30192ccae6b6407ee2eb375376e2fb396a59",
                    operation="INSERT OR DELETE",
                    pgid="pgtrigger_only_in_draft_f7a88",
                    table="funds_attachment",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="attachment",
            trigger=pgtrigger.compiler.Trigger(
                name="no_truncate",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="\n            IF EXISTS (SELECT FROM funds_notice WHERE state = 'published') THEN\n                RAISE EXCEPTION 'The files of published notices cannot be deleted';\n            END IF;\n            RETURN NULL;\n        ",
                    hash="cf769ee7e801877033614edb9df315b578d57f4f",
                    level="STATEMENT",
                    operation="TRUNCATE",
                    pgid="pgtrigger_no_truncate_0d90d",
                    table="funds_attachment",
                    when="AFTER",
                ),
            ),
        ),
        migrations.AddConstraint(
            model_name="restriction",
            constraint=models.CheckConstraint(
                condition=models.Q(("starts_on__lte", models.F("ends_on"))), name="restriction_ends_after_start"
            ),
        ),
        migrations.AddConstraint(
            model_name="restriction",
            constraint=models.CheckConstraint(
                condition=models.Q(
                    ("kind__startswith", "no_"), models.Q(("limit__gte", 0), ("limit__isnull", False)), _connector="OR"
                ),
                name="limit_has_a_figure",
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="restriction",
            trigger=pgtrigger.compiler.Trigger(
                name="new_edition",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="\n            DELETE FROM funds_editionmark WHERE mark IN (SELECT mark FROM funds_editionmark FOR UPDATE SKIP LOCKED);\n            INSERT INTO funds_editionmark VALUES (gen_random_uuid());\n            RETURN NULL;\n        ",
                    hash="9179202b6b0bfb211bead06aea8b2a217c53296e",
                    level="STATEMENT",
                    operation="INSERT OR UPDATE OR DELETE",
                    pgid="pgtrigger_new_edition_7e229",
                    table="funds_restriction",
                    when="AFTER",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="shareclass",
            trigger=pgtrigger.compiler.Trigger(
                name="new_edition",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="\n            DELETE FROM funds_editionmark WHERE mark IN (SELECT mark FROM funds_editionmark FOR UPDATE SKIP LOCKED);\n            INSERT INTO funds_editionmark VALUES (gen_random_uuid());\n            RETURN NULL;\n        ",
                    hash="3e83cb60df7057b23b4a0e74ca0def437c38fdd2",
                    level="STATEMENT",
                    operation="INSERT OR UPDATE OR DELETE",
                    pgid="pgtrigger_new_edition_faef5",
                    table="funds_shareclass",
                    when="AFTER",
                ),
            ),
        ),
        migrations.AddConstraint(
            model_name="nav",
            constraint=models.UniqueConstraint(fields=("share_class", "day"), name="one_nav_a_day"),
        ),
        migrations.AddConstraint(
            model_name="nav",
            constraint=models.CheckConstraint(condition=models.Q(("nav__gt", 0)), name="nav_above_zero"),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="nav",
            trigger=pgtrigger.compiler.Trigger(
                name="new_edition",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="\n            DELETE FROM funds_editionmark WHERE mark IN (SELECT mark FROM funds_editionmark FOR UPDATE SKIP LOCKED);\n            INSERT INTO funds_editionmark VALUES (gen_random_uuid());\n            RETURN NULL;\n        ",
                    hash="673fae0ba706e04ca3f09172357d5c7c6848354d",
                    level="STATEMENT",
                    operation="INSERT OR UPDATE OR DELETE",
                    pgid="pgtrigger_new_edition_9c3cd",
                    table="funds_nav",
                    when="AFTER",
                ),
            ),
        ),
        migrations.AddConstraint(
            model_name="dividendplan",
            constraint=models.UniqueConstraint(fields=("share_class", "record_on"), name="one_dividend_a_day"),
        ),
        migrations.AddConstraint(
            model_name="dividendplan",
            constraint=models.CheckConstraint(condition=models.Q(("per_10_shares__gt", 0)), name="dividend_above_zero"),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="dividendplan",
            trigger=pgtrigger.compiler.Trigger(
                name="new_edition",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="\n            DELETE FROM funds_editionmark WHERE mark IN (SELECT mark FROM funds_editionmark FOR UPDATE SKIP LOCKED);\n            INSERT INTO funds_editionmark VALUES (gen_random_uuid());\n            RETURN NULL;\n        ",
                    hash="d27442ea5a16bc3ce1d5fab4dbe625a8d3202604",
                    level="STATEMENT",
                    operation="INSERT OR UPDATE OR DELETE",
                    pgid="pgtrigger_new_edition_41724",
                    table="funds_dividendplan",
                    when="AFTER",
                ),
            ),
        ),
        migrations.AddConstraint(
            model_name="dailyincome",
            constraint=models.UniqueConstraint(fields=("share_class", "day"), name="one_income_a_day"),
        ),
        migrations.AddConstraint(
            model_name="dailyincome",
            constraint=models.CheckConstraint(
                condition=models.Q(("per_10k__isnull", False), ("amount__isnull", False), _connector="OR"),
                name="income_given",
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="dailyincome",
            trigger=pgtrigger.compiler.Trigger(
                name="new_edition",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="\n            DELETE FROM funds_editionmark WHERE mark IN (SELECT mark FROM funds_editionmark FOR UPDATE SKIP LOCKED);\n            INSERT INTO funds_editionmark VALUES (gen_random_uuid());\n            RETURN NULL;\n        ",
                    hash="c65a5e56270e6662b4eec4ebc9aac7023b49c518",
                    level="STATEMENT",
                    operation="INSERT OR UPDATE OR DELETE",
                    pgid="pgtrigger_new_edition_15f3c",
                    table="funds_dailyincome",
                    when="AFTER",
                ),
            ),
        ),
        migrations.AddConstraint(
            model_name="terms",
            constraint=models.UniqueConstraint(fields=("fund", "applies_from"), name="one_terms_a_day"),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="terms",
            trigger=pgtrigger.compiler.Trigger(
                name="new_edition",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="\n            DELETE FROM funds_editionmark WHERE mark IN (SELECT mark FROM funds_editionmark FOR UPDATE SKIP LOCKED);\n            INSERT INTO funds_editionmark VALUES (gen_random_uuid());\n            RETURN NULL;\n        ",
                    hash="5c96461dfa25a52606e4cf2ffbae9428bdfc6ced",
                    level="STATEMENT",
                    operation="INSERT OR UPDATE OR DELETE",
                    pgid="pgtrigger_new_edition_fa28f",
                    table="funds_terms",
                    when="AFTER",
                ),
            ),
        ),
    ]
