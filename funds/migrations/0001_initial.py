import django.contrib.postgres.fields
import django.db.models.deletion
from django.conf import settings
from django.db import migrations, models


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        migrations.CreateModel(
            name="CalendarYear",
            fields=[
                ("year", models.PositiveSmallIntegerField(primary_key=True, serialize=False)),
                ("closures", django.contrib.postgres.fields.ArrayField(base_field=models.DateField(), size=None)),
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
            options={
                "constraints": [models.UniqueConstraint(fields=("series", "day"), name="one_level_a_day")],
            },
        ),
        migrations.CreateModel(
            name="ShareClass",
            fields=[
                ("code", models.CharField(db_collation="C", primary_key=True, serialize=False)),
                ("name", models.CharField()),
                (
                    "fund",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="classes", to="funds.fund"
                    ),
                ),
            ],
            options={
                "ordering": ["code"],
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
                            ("offering", "Offering notice"),
                            ("effective", "Contract taking effect"),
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
                ("published_at", models.DateTimeField(null=True)),
                (
                    "fund",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="notices", to="funds.fund"
                    ),
                ),
            ],
            options={
                "constraints": [
                    models.UniqueConstraint(
                        condition=models.Q(("event", ""), _negated=True), fields=("event",), name="one_notice_an_event"
                    )
                ],
            },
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
                (
                    "fund",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="restrictions", to="funds.fund"
                    ),
                ),
            ],
            options={
                "constraints": [
                    models.CheckConstraint(
                        condition=models.Q(("starts_on__lte", models.F("ends_on"))), name="restriction_ends_after_start"
                    ),
                    models.CheckConstraint(
                        condition=models.Q(
                            ("kind__startswith", "no_"),
                            models.Q(("limit__gte", 0), ("limit__isnull", False)),
                            _connector="OR",
                        ),
                        name="limit_has_a_figure",
                    ),
                ],
            },
        ),
        migrations.CreateModel(
            name="Nav",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("day", models.DateField(db_index=True)),
                ("verified_at", models.DateTimeField(null=True)),
                ("published_at", models.DateTimeField(null=True)),
                ("custodian_figure", models.DecimalField(decimal_places=8, max_digits=14, null=True)),
                ("nav", models.DecimalField(decimal_places=8, max_digits=14)),
                ("stated_cumulative", models.DecimalField(decimal_places=8, max_digits=14, null=True)),
                ("swing_factor", models.DecimalField(decimal_places=6, max_digits=7, null=True)),
                ("has_raised_precision", models.BooleanField(db_default=False, default=False)),
                (
                    "entered_by",
                    models.ForeignKey(
                        db_index=False,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
                (
                    "share_class",
                    models.ForeignKey(
                        db_index=False, on_delete=django.db.models.deletion.PROTECT, to="funds.shareclass"
                    ),
                ),
            ],
            options={
                "default_related_name": "navs",
                "constraints": [
                    models.UniqueConstraint(fields=("share_class", "day"), name="one_nav_a_day"),
                    models.CheckConstraint(condition=models.Q(("nav__gt", 0)), name="nav_above_zero"),
                ],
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
                (
                    "share_class",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="dividend_plans",
                        to="funds.shareclass",
                    ),
                ),
            ],
            options={
                "constraints": [
                    models.UniqueConstraint(fields=("share_class", "record_on"), name="one_dividend_a_day"),
                    models.CheckConstraint(condition=models.Q(("per_10_shares__gt", 0)), name="dividend_above_zero"),
                ],
            },
        ),
        migrations.CreateModel(
            name="DailyIncome",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("day", models.DateField(db_index=True)),
                ("verified_at", models.DateTimeField(null=True)),
                ("published_at", models.DateTimeField(null=True)),
                ("custodian_figure", models.DecimalField(decimal_places=8, max_digits=14, null=True)),
                ("per_10k", models.DecimalField(decimal_places=4, max_digits=10, null=True)),
                ("amount", models.DecimalField(decimal_places=2, max_digits=18, null=True)),
                (
                    "entered_by",
                    models.ForeignKey(
                        db_index=False,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
                (
                    "share_class",
                    models.ForeignKey(
                        db_index=False, on_delete=django.db.models.deletion.PROTECT, to="funds.shareclass"
                    ),
                ),
            ],
            options={
                "default_related_name": "incomes",
                "constraints": [
                    models.UniqueConstraint(fields=("share_class", "day"), name="one_income_a_day"),
                    models.CheckConstraint(
                        condition=models.Q(("per_10k__isnull", False), ("amount__isnull", False), _connector="OR"),
                        name="income_given",
                    ),
                ],
            },
        ),
        migrations.CreateModel(
            name="Terms",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("applies_from", models.DateField()),
                ("document", models.JSONField()),
                (
                    "fund",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="terms", to="funds.fund"
                    ),
                ),
            ],
            options={
                "constraints": [models.UniqueConstraint(fields=("fund", "applies_from"), name="one_terms_a_day")],
            },
        ),
    ]
