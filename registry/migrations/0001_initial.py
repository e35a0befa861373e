import datetime

import django.contrib.postgres.fields
import django.core.serializers.json
import django.db.models.deletion
import django.db.models.functions.datetime
import pgtrigger.compiler
import pgtrigger.migrations
from django.conf import settings
from django.db import migrations, models

from core.first_migration import FirstMigration


class Migration(FirstMigration):
    dependencies = [
        ("core", "0001_initial"),
        ("funds", "0001_initial"),
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        migrations.CreateModel(
            name="Account",
            fields=[
                ("number", models.CharField(db_collation="C", primary_key=True, serialize=False)),
                ("name", models.CharField(db_collation="C")),
                (
                    "investor_type",
                    models.CharField(
                        choices=[
                            ("individual", "Individual"),
                            ("institution", "Institution"),
                            ("product", "Asset-management product"),
                        ]
                    ),
                ),
                (
                    "document_type",
                    models.CharField(
                        blank=True,
                        choices=[
                            ("resident_id", "Resident identity card"),
                            ("passport", "Passport"),
                            ("residence_permit", "Hong Kong, Macao or Taiwan permit"),
                            ("credit_code", "Unified social credit code"),
                            ("other", "Other document"),
                        ],
                        db_default="",
                    ),
                ),
                ("document_number", models.CharField(blank=True, db_collation="C", db_default="")),
                ("document_expires_on", models.DateField(blank=True, null=True)),
                ("phone", models.CharField(blank=True, db_default="")),
                ("email", models.CharField(blank=True, db_default="")),
                ("address", models.CharField(blank=True, db_default="")),
                ("bank_name", models.CharField(blank=True, db_default="")),
                (
                    "bank_account",
                    models.CharField(blank=True, db_default="", help_text="Where the holder's money is paid"),
                ),
                ("closed_on", models.DateField(blank=True, null=True)),
            ],
        ),
        migrations.CreateModel(
            name="Accrual",
            fields=[
                ("id", models.BigIntegerField(primary_key=True, serialize=False)),
                ("first_day", models.DateField()),
                (
                    "earned",
                    django.contrib.postgres.fields.ArrayField(
                        base_field=models.DecimalField(decimal_places=2, max_digits=18),
                        help_text="For each calendar day from the first",
                        size=None,
                    ),
                ),
                (
                    "change",
                    models.DecimalField(
                        decimal_places=2,
                        help_text="What was earned, less what was settled or carried into shares",
                        max_digits=18,
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="Posting",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                (
                    "kind",
                    models.CharField(
                        choices=[
                            ("opening", "Opening"),
                            ("run", "Run"),
                            ("reversal", "Reversal"),
                            ("transfer", "Transfer"),
                            ("adjustment", "Adjustment"),
                        ]
                    ),
                ),
                ("posted_at", models.DateTimeField(null=True)),
            ],
        ),
        migrations.CreateModel(
            name="AdjustmentLine",
            fields=[
                ("id", models.BigIntegerField(primary_key=True, serialize=False)),
                ("shares", models.DecimalField(decimal_places=2, max_digits=18)),
                (
                    "accrued",
                    models.DecimalField(
                        decimal_places=2, help_text="The change in accrued money-market income", max_digits=18
                    ),
                ),
                (
                    "cash",
                    models.DecimalField(
                        decimal_places=2, help_text="Owed to the holder or, below zero, to be recovered", max_digits=18
                    ),
                ),
                (
                    "facts",
                    models.JSONField(
                        default=dict,
                        encoder=django.core.serializers.json.DjangoJSONEncoder,
                        help_text="What its explanation needs",
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="Agreement",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                (
                    "discount",
                    models.DecimalField(
                        decimal_places=4,
                        default=1,
                        help_text="Given at intake to an application that states none",
                        max_digits=5,
                    ),
                ),
                ("min_first_purchase", models.DecimalField(decimal_places=2, default=0, max_digits=18)),
                ("min_purchase", models.DecimalField(decimal_places=2, default=0, max_digits=18)),
                ("min_redemption", models.DecimalField(decimal_places=2, default=0, max_digits=18)),
            ],
        ),
        migrations.CreateModel(
            name="ApiKey",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                (
                    "kind",
                    models.CharField(
                        choices=[("investor", "Investor"), ("staff", "Staff"), ("distributor", "Distributor")]
                    ),
                ),
                (
                    "account",
                    models.CharField(
                        blank=True, help_text="The account that an investor's sign-in had when it was made"
                    ),
                ),
                ("name", models.CharField()),
                (
                    "scopes",
                    django.contrib.postgres.fields.ArrayField(
                        base_field=models.CharField(choices=[("read", "Read data"), ("write", "Send and change")]),
                        size=None,
                    ),
                ),
                ("prefix", models.CharField(help_text="The secret's first characters, to tell keys apart")),
                ("digest", models.CharField(unique=True)),
                ("created_at", models.DateTimeField()),
                ("is_approved", models.BooleanField(help_text="A distributor's key waits for a second person")),
                ("revoked_at", models.DateTimeField(null=True)),
                ("last_used_at", models.DateTimeField(null=True)),
            ],
        ),
        migrations.CreateModel(
            name="ApiUsage",
            fields=[
                ("caller", models.CharField(primary_key=True, serialize=False)),
                ("minute", models.BigIntegerField(help_text="Since 1970")),
                ("requests", models.IntegerField()),
            ],
        ),
        migrations.CreateModel(
            name="Application",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("serial", models.CharField(db_collation="C", help_text="The distributor's own id for it")),
                ("submitted_at", models.DateTimeField()),
                ("trade_date", models.DateField()),
                ("account", models.CharField(db_collation="C")),
                (
                    "type",
                    models.CharField(
                        choices=[
                            ("subscribe", "Subscription"),
                            ("purchase", "Purchase"),
                            ("redeem", "Redemption"),
                            ("convert", "Conversion"),
                            ("dividend_method", "Dividend choice"),
                            ("cancel", "Cancellation"),
                            ("forced_redeem", "Small balance redeemed"),
                        ]
                    ),
                ),
                ("share_class", models.CharField(db_collation="C")),
                ("amount", models.DecimalField(decimal_places=2, max_digits=18, null=True)),
                ("shares", models.DecimalField(decimal_places=2, max_digits=18, null=True)),
                ("to_class", models.CharField(blank=True, db_collation="C")),
                ("discount", models.DecimalField(decimal_places=4, default=1, max_digits=5)),
                (
                    "if_large",
                    models.CharField(blank=True, choices=[("defer", "Defer the rest"), ("cancel", "Cancel the rest")]),
                ),
                ("method", models.CharField(blank=True, choices=[("cash", "Cash dividend"), ("reinvest", "Reinvest")])),
                (
                    "interest",
                    models.DecimalField(
                        decimal_places=2,
                        help_text="What a subscription's money earned in the offering",
                        max_digits=18,
                        null=True,
                    ),
                ),
                (
                    "ref",
                    models.CharField(blank=True, db_collation="C", help_text="The serial that a cancellation names"),
                ),
                ("trading_account", models.CharField(blank=True, db_collation="C", db_default="")),
                ("branch", models.CharField(blank=True, db_collation="C", db_default="")),
                (
                    "business_code",
                    models.CharField(
                        blank=True, db_collation="C", db_default="", help_text="039 marks a purchase as an instalment"
                    ),
                ),
                ("received_at", models.DateTimeField(db_default=django.db.models.functions.datetime.Now())),
            ],
        ),
        migrations.CreateModel(
            name="Arrival",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("trade_date", models.DateField()),
                ("share_class", models.CharField(db_collation="C")),
                ("to_class", models.CharField(blank=True, db_collation="C")),
                (
                    "type",
                    models.CharField(
                        choices=[
                            ("subscribe", "Subscription"),
                            ("purchase", "Purchase"),
                            ("redeem", "Redemption"),
                            ("convert", "Conversion"),
                            ("dividend_method", "Dividend choice"),
                            ("cancel", "Cancellation"),
                            ("forced_redeem", "Small balance redeemed"),
                        ]
                    ),
                ),
                ("applications", models.BigIntegerField()),
                ("amount", models.DecimalField(decimal_places=2, max_digits=26)),
                ("shares", models.DecimalField(decimal_places=2, max_digits=26)),
                ("last_received_at", models.DateTimeField()),
            ],
        ),
        migrations.CreateModel(
            name="Assessment",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("taken_on", models.DateField()),
                ("valid_through", models.DateField()),
                (
                    "answers",
                    models.JSONField(help_text="Each question and its answer, in their English words, with the points"),
                ),
                ("level", models.CharField()),
            ],
        ),
        migrations.CreateModel(
            name="Ballot",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                (
                    "channel",
                    models.CharField(
                        choices=[("portal", "In the portal"), ("paper", "On paper"), ("proxy", "By proxy")]
                    ),
                ),
                ("proxy", models.CharField(blank=True, help_text="Who voted for the holder")),
                ("reference", models.CharField(blank=True, help_text="By which the paper is found")),
                ("received_on", models.DateField()),
                (
                    "choices",
                    django.contrib.postgres.fields.ArrayField(
                        base_field=models.CharField(
                            choices=[
                                ("for", "For"),
                                ("against", "Against"),
                                ("abstain", "Abstain"),
                                ("unclear", "Blank or unclear"),
                            ]
                        ),
                        help_text="For each item, in order",
                        size=None,
                    ),
                ),
                ("main_votes", models.DecimalField(decimal_places=2, max_digits=18)),
                ("side_votes", models.DecimalField(decimal_places=2, max_digits=18)),
                ("entered_at", models.DateTimeField()),
                ("set_aside_at", models.DateTimeField(null=True)),
                ("set_aside_for", models.CharField(blank=True, help_text="Staff's reason")),
            ],
        ),
        migrations.CreateModel(
            name="CalendarRevision",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("year", models.PositiveSmallIntegerField()),
                (
                    "is_new_year",
                    models.BooleanField(help_text="The calendar lacked the year, so its dates were provisional"),
                ),
                ("closed", django.contrib.postgres.fields.ArrayField(base_field=models.DateField(), size=None)),
                ("opened", django.contrib.postgres.fields.ArrayField(base_field=models.DateField(), size=None)),
                ("made_on", models.DateField(help_text="The business date")),
                ("made_at", models.DateTimeField()),
                (
                    "moves",
                    models.JSONField(
                        encoder=django.core.serializers.json.DjangoJSONEncoder,
                        help_text="See registry.rare.closures.Move",
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="CappedDay",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("requested", models.DecimalField(decimal_places=2, max_digits=18)),
                ("accepted", models.DecimalField(decimal_places=2, max_digits=18)),
            ],
        ),
        migrations.CreateModel(
            name="ClassChange",
            fields=[
                ("id", models.BigIntegerField(primary_key=True, serialize=False)),
                ("shares", models.DecimalField(decimal_places=2, max_digits=18)),
                ("accrued", models.DecimalField(decimal_places=2, max_digits=18)),
                ("threshold", models.DecimalField(decimal_places=2, max_digits=18)),
                ("is_upgrade", models.BooleanField()),
            ],
        ),
        migrations.CreateModel(
            name="ClassTotal",
            fields=[
                (
                    "share_class",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.PROTECT,
                        primary_key=True,
                        related_name="total",
                        serialize=False,
                        to="funds.shareclass",
                    ),
                ),
                ("shares", models.DecimalField(decimal_places=2, max_digits=18)),
            ],
        ),
        migrations.CreateModel(
            name="Confirmation",
            fields=[
                ("id", models.BigIntegerField(primary_key=True, serialize=False)),
                ("trade_date", models.DateField()),
                ("confirmed_on", models.DateField()),
                ("was_deferred", models.BooleanField(help_text="It takes up what an earlier run deferred")),
                ("account", models.CharField(db_collation="C")),
                ("share_class", models.CharField(db_collation="C")),
                (
                    "type",
                    models.CharField(
                        choices=[
                            ("subscribe", "Subscription"),
                            ("purchase", "Purchase"),
                            ("redeem", "Redemption"),
                            ("convert", "Conversion"),
                            ("dividend_method", "Dividend choice"),
                            ("cancel", "Cancellation"),
                            ("forced_redeem", "Small balance redeemed"),
                        ]
                    ),
                ),
                (
                    "status",
                    models.CharField(
                        choices=[
                            ("confirmed", "Confirmed"),
                            ("partial", "Confirmed in part"),
                            ("rejected", "Rejected"),
                            ("cancelled", "Cancelled"),
                            ("accepted", "Accepted, until the fund takes effect"),
                        ]
                    ),
                ),
                (
                    "reason",
                    models.CharField(
                        blank=True,
                        choices=[
                            ("unknown_account", "There is no such account"),
                            ("unknown_class", "There is no such share class"),
                            ("side_pocket", "Side-pocket shares can't be bought, redeemed or converted"),
                            ("method_not_offered", "The fund does not offer this dividend method"),
                            ("not_convertible", "A conversion must go to another fund of the same manager"),
                            ("not_open", "The fund is not open for this business"),
                            ("suspended", "This business is suspended on the trade date"),
                            ("ineligible_investor", "The fund is not sold to this type of investor"),
                            ("insufficient_shares", "Not enough shares are held"),
                            ("class_changed", "The shares are now in the fund's other class"),
                            ("not_matured", "Not enough shares have matured"),
                            ("below_minimum", "It is under the minimum"),
                            ("uncovered_loss", "The shares left would not cover the negative income"),
                            ("over_limit", "It passes the fund's daily limit for one account"),
                            ("holder_limit", "The account would reach the single-holder limit"),
                            ("large_redemption", "It was cut on a large-redemption day"),
                            ("closed_account", "The account is closed"),
                            ("frozen_account", "The account is frozen"),
                            ("frozen_shares", "The shares are frozen or pledged"),
                            ("not_sold", "This distributor does not sell the class"),
                            ("below_distributor_minimum", "It is under this distributor's minimum"),
                            ("over_cap", "The fund reached its cap, and the rest is refunded"),
                            ("offering_failed", "The offering failed, and the money is refunded with its interest"),
                            ("wound_up", "The fund has stopped dealing for good, to be wound up"),
                            ("cannot_cancel", "There is no such application that can still be cancelled"),
                            ("unpaid", "Its payment was not received by the close of intake"),
                        ],
                    ),
                ),
                ("nav", models.DecimalField(decimal_places=8, max_digits=14, null=True)),
                ("shares", models.DecimalField(decimal_places=2, max_digits=18, null=True)),
                ("amount", models.DecimalField(decimal_places=2, max_digits=18, null=True)),
                ("fee", models.DecimalField(decimal_places=2, max_digits=18, null=True)),
                ("net", models.DecimalField(decimal_places=2, max_digits=18, null=True)),
                (
                    "income",
                    models.DecimalField(
                        decimal_places=2,
                        help_text="Offering interest, or money-market income settled",
                        max_digits=18,
                        null=True,
                    ),
                ),
                ("fee_to_fund", models.DecimalField(decimal_places=2, max_digits=18, null=True)),
                ("deferred", models.DecimalField(decimal_places=2, max_digits=18, null=True)),
                (
                    "top_up",
                    models.DecimalField(
                        decimal_places=2,
                        help_text="The part of a conversion's fee that is the target's entry fee",
                        max_digits=18,
                        null=True,
                    ),
                ),
                ("to_shares", models.DecimalField(decimal_places=2, max_digits=18, null=True)),
                (
                    "refund",
                    models.DecimalField(
                        decimal_places=2,
                        help_text="What goes back of a payment that was not used whole",
                        max_digits=18,
                        null=True,
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="CorrectedFigure",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("day", models.DateField()),
                ("before", models.DecimalField(decimal_places=8, max_digits=14)),
                ("after", models.DecimalField(decimal_places=8, max_digits=14)),
            ],
            options={
                "ordering": ["day", "share_class_id"],
            },
        ),
        migrations.CreateModel(
            name="Correction",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("cause", models.TextField(help_text="What went wrong, for the notice")),
                (
                    "worked_after",
                    models.BigIntegerField(help_text="The last posting that its differences allow for", null=True),
                ),
                ("posted_on", models.DateField(null=True)),
            ],
        ),
        migrations.CreateModel(
            name="CorrectionCase",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("account", models.CharField(blank=True, db_collation="C")),
                ("fund", models.CharField(blank=True, db_collation="C")),
                ("day", models.DateField()),
                (
                    "reason",
                    models.CharField(
                        choices=[
                            ("not_accepted", "An application would not have been accepted as it was"),
                            ("not_rejected", "A rejected application would have been accepted"),
                            ("transfer", "A transfer might have moved other shares"),
                            ("adjusted", "A side pocket or a liquidation went by the wrong shares or NAV"),
                            ("frozen", "The account or its shares are frozen"),
                            ("closed", "The account has been closed"),
                            ("earlier", "An earlier correction left this account unsettled"),
                            ("large_redemption", "A large redemption would have been judged on other figures"),
                            ("holder_limit", "The single-holder limit would have been judged on other figures"),
                            ("cap", "A cap would have been judged on other figures"),
                        ]
                    ),
                ),
                (
                    "serial",
                    models.CharField(blank=True, db_collation="C", help_text="The application's, if it is about one"),
                ),
                (
                    "decision",
                    models.CharField(blank=True, choices=[("settled", "Difference posted"), ("left", "Left as it is")]),
                ),
                ("note", models.TextField(blank=True)),
            ],
        ),
        migrations.CreateModel(
            name="Decision",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("trade_date", models.DateField()),
                (
                    "accept",
                    models.DecimalField(
                        decimal_places=8,
                        help_text="The fraction of the base to accept; none for all",
                        max_digits=12,
                        null=True,
                    ),
                ),
                ("defer_holder_excess", models.BooleanField()),
                (
                    "requested",
                    models.DecimalField(
                        decimal_places=2,
                        help_text="The outflows that it was made for; none if it holds for any",
                        max_digits=18,
                        null=True,
                    ),
                ),
                (
                    "payment_delay",
                    models.PositiveSmallIntegerField(default=0, help_text="Working days past T+7, at most 20"),
                ),
            ],
        ),
        migrations.CreateModel(
            name="Deferral",
            fields=[
                ("id", models.BigIntegerField(primary_key=True, serialize=False)),
                ("account", models.CharField(db_collation="C")),
                ("shares", models.DecimalField(decimal_places=2, max_digits=18)),
            ],
        ),
        migrations.CreateModel(
            name="Difference",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("account", models.CharField(db_collation="C")),
                ("distributor", models.CharField(db_collation="C")),
                ("share_class", models.CharField(db_collation="C")),
                ("shares", models.DecimalField(decimal_places=2, max_digits=18)),
                ("accrued", models.DecimalField(decimal_places=2, max_digits=18)),
                ("cash", models.DecimalField(decimal_places=2, max_digits=18)),
                ("lots", models.JSONField(encoder=django.core.serializers.json.DjangoJSONEncoder)),
                ("facts", models.JSONField(encoder=django.core.serializers.json.DjangoJSONEncoder)),
                (
                    "is_held",
                    models.BooleanField(help_text="Its account has a case, so it is not posted with the others"),
                ),
            ],
        ),
        migrations.CreateModel(
            name="Dispatch",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("written_at", models.DateTimeField(null=True)),
                (
                    "delivered_at",
                    models.DateTimeField(help_text="When they were in the out folder, if there is one", null=True),
                ),
                ("error", models.TextField(blank=True, help_text="Why the last attempt failed")),
                ("failed_at", models.DateTimeField(null=True)),
            ],
        ),
        migrations.CreateModel(
            name="Disposal",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("number", models.PositiveSmallIntegerField()),
                ("sold", models.TextField(help_text="What was sold or recovered, and at what price")),
                ("disposed_on", models.DateField()),
                ("proceeds", models.DecimalField(decimal_places=2, max_digits=18)),
                ("costs", models.DecimalField(decimal_places=2, max_digits=18)),
                ("dated_on", models.DateField(help_text="The day that it was shared out")),
                ("pays_on", models.DateField()),
            ],
            options={
                "ordering": ["pocket_id", "number"],
            },
        ),
        migrations.CreateModel(
            name="Distributor",
            fields=[
                ("code", models.CharField(db_collation="C", primary_key=True, serialize=False)),
                ("name", models.CharField(blank=True)),
                (
                    "sells_all",
                    models.BooleanField(
                        db_default=True, help_text="Else only the classes that it has an agreement for"
                    ),
                ),
                ("exchanges_files", models.BooleanField(db_default=True, default=True)),
                ("file_version", models.PositiveSmallIntegerField(db_default=21, default=21, help_text="Of JR/T 0017")),
                (
                    "zero_discount_is_free",
                    models.BooleanField(db_default=False, default=False, help_text="Else zero states none"),
                ),
            ],
        ),
        migrations.CreateModel(
            name="Dividend",
            fields=[
                ("id", models.BigIntegerField(primary_key=True, serialize=False)),
                ("record_on", models.DateField()),
                ("method", models.CharField(choices=[("cash", "Cash dividend"), ("reinvest", "Reinvest")])),
                ("shares", models.DecimalField(decimal_places=2, max_digits=18)),
                ("cash", models.DecimalField(decimal_places=2, max_digits=18)),
                ("reinvested", models.DecimalField(decimal_places=2, max_digits=18)),
            ],
        ),
        migrations.CreateModel(
            name="DraftedEvent",
            fields=[
                ("key", models.CharField(db_collation="C", primary_key=True, serialize=False)),
            ],
        ),
        migrations.CreateModel(
            name="Entry",
            fields=[
                ("started_on", models.DateField(help_text="The holding start")),
                ("registered_on", models.DateField()),
                (
                    "holding_ends_on",
                    models.DateField(help_text="Not yet moved to a working day, so a calendar change rewrites nothing"),
                ),
                ("id", models.BigIntegerField(primary_key=True, serialize=False)),
                ("lot_id", models.BigIntegerField()),
                ("dated_on", models.DateField()),
                ("share_class", models.CharField(db_collation="C")),
                (
                    "kind",
                    models.CharField(
                        choices=[
                            ("opening", "Opening balance"),
                            ("subscribe", "Subscription"),
                            ("purchase", "Purchase"),
                            ("convert_in", "Conversion in"),
                            ("reinvest", "Dividend reinvested"),
                            ("carry", "Income carried into shares"),
                            ("redeem", "Redemption"),
                            ("convert_out", "Conversion out"),
                            ("forced_redeem", "Small balance redeemed"),
                            ("transfer_in", "Transfer in"),
                            ("transfer_out", "Transfer out"),
                            ("adjustment", "Adjustment"),
                            ("class_out", "Class change out"),
                            ("class_in", "Class change in"),
                        ]
                    ),
                ),
                ("shares", models.DecimalField(decimal_places=2, max_digits=18)),
            ],
        ),
        migrations.CreateModel(
            name="ExchangeFile",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                (
                    "direction",
                    models.CharField(choices=[("in", "From the distributor"), ("out", "To the distributor")]),
                ),
                ("name", models.CharField()),
                ("day", models.DateField(help_text="The day of sending")),
                ("type", models.CharField(help_text="Such as 03, or OFI or OFJ for an index")),
                ("version", models.PositiveSmallIntegerField(null=True)),
                ("sha256", models.CharField()),
                ("size", models.BigIntegerField()),
                ("record_count", models.BigIntegerField(help_text="For an index, how many files it lists", null=True)),
                (
                    "state",
                    models.CharField(
                        choices=[
                            ("waiting", "Waiting to be taken in"),
                            ("taken", "Taken in"),
                            ("refused", "File refused"),
                            ("skipped", "File skipped"),
                            ("written", "File written"),
                        ]
                    ),
                ),
                ("problems", models.JSONField(default=list, help_text="Each with its line, field and cause")),
                (
                    "summary",
                    models.JSONField(
                        default=dict,
                        encoder=django.core.serializers.json.DjangoJSONEncoder,
                        help_text="What taking it in came to",
                    ),
                ),
                (
                    "way",
                    models.CharField(
                        blank=True,
                        choices=[("upload", "By upload"), ("api", "By API"), ("folder", "By folder")],
                        help_text="How an incoming file came",
                    ),
                ),
                ("language", models.CharField(blank=True, help_text="That of its problems, which a worker may write")),
                ("stored_at", models.DateTimeField()),
                ("attempts", models.PositiveSmallIntegerField(default=0, help_text="How often taking it in was begun")),
            ],
        ),
        migrations.CreateModel(
            name="ExchangePiece",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("content", models.BinaryField()),
            ],
        ),
        migrations.CreateModel(
            name="Freeze",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("kind", models.CharField(choices=[("freeze", "Freeze"), ("pledge", "Pledge")])),
                (
                    "shares",
                    models.DecimalField(
                        decimal_places=2,
                        help_text="As ordered, less any that the authority has had moved",
                        max_digits=18,
                        null=True,
                    ),
                ),
                ("authority", models.CharField(help_text="Who ordered it, or the pledgee")),
                ("reference", models.CharField()),
                ("starts_on", models.DateField()),
                ("ends_on", models.DateField(help_text="The last day on which it holds", null=True)),
                ("lifted_on", models.DateField(help_text="The first day on which it no longer does", null=True)),
            ],
        ),
        migrations.CreateModel(
            name="FreezeGain",
            fields=[
                ("id", models.BigIntegerField(primary_key=True, serialize=False)),
                (
                    "shares",
                    models.DecimalField(
                        decimal_places=2, help_text="Reinvested, or carried from income", max_digits=18
                    ),
                ),
                (
                    "income",
                    models.DecimalField(
                        decimal_places=2, help_text="The change in accrued money-market income", max_digits=18
                    ),
                ),
                (
                    "cash",
                    models.DecimalField(decimal_places=2, help_text="A cash dividend that is held back", max_digits=18),
                ),
            ],
        ),
        migrations.CreateModel(
            name="FundClose",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("day", models.DateField(db_index=True)),
                ("holders", models.PositiveIntegerField()),
                ("shares", models.DecimalField(decimal_places=2, max_digits=18)),
                (
                    "net_assets",
                    models.DecimalField(
                        decimal_places=2,
                        help_text="None while a class with shares has had no verified NAV",
                        max_digits=26,
                        null=True,
                    ),
                ),
                (
                    "small_days",
                    models.PositiveIntegerField(
                        help_text="The working days in a row, up to this one, that it was small"
                    ),
                ),
                (
                    "by_type",
                    models.JSONField(
                        help_text="Rows of class (empty for the whole fund), investor type, holders and shares"
                    ),
                ),
                ("large_holders", models.JSONField(help_text="The shares of each account that has 20% or more")),
                (
                    "top_ten_shares",
                    models.DecimalField(
                        decimal_places=2,
                        help_text="What a money-market fund's ten largest holders have",
                        max_digits=18,
                        null=True,
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="Instruction",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("file_type", models.CharField(help_text="01, which a 02 answers, or 03, which a 04 answers")),
                ("file_name", models.CharField(blank=True, help_text="Empty if it came through the API")),
                ("line", models.IntegerField(null=True)),
                ("serial", models.CharField(blank=True, db_collation="C", help_text="AppSheetSerialNo")),
                ("business_code", models.CharField(blank=True, help_text="As it came, so it may be no code at all")),
                (
                    "fields",
                    models.JSONField(
                        help_text="As they came, by the layout's names. All are text; figures have their point. Blank fields, zero figures and unreadable fields are left out"
                    ),
                ),
                ("digest", models.CharField(help_text="Of `fields`, to know the same record again")),
                ("holds_serial", models.BooleanField(default=True, help_text="Not if its serial was in use already")),
                ("trade_date", models.DateField(help_text="None if its date or time can't be read", null=True)),
                ("received_at", models.DateTimeField(db_default=django.db.models.functions.datetime.Now())),
                (
                    "state",
                    models.CharField(
                        choices=[
                            ("waiting", "Waiting for its day"),
                            ("with_staff", "Waiting for staff"),
                            ("answered", "Answered"),
                        ],
                        default="waiting",
                    ),
                ),
                (
                    "evidence",
                    models.TextField(blank=True, help_text="What staff approved it on; empty until they have"),
                ),
                (
                    "answered_for",
                    models.DateField(help_text="The trade date of the run whose files answer it", null=True),
                ),
                ("return_code", models.CharField(blank=True)),
                ("cause", models.TextField(blank=True, help_text="Why it was rejected")),
                (
                    "account",
                    models.CharField(
                        blank=True,
                        db_collation="C",
                        help_text="The fund account that it named, or that was found or opened for it",
                    ),
                ),
                (
                    "shares",
                    models.DecimalField(decimal_places=2, help_text="Moved, frozen or freed", max_digits=18, null=True),
                ),
            ],
        ),
        migrations.CreateModel(
            name="IssuedStatement",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("first_day", models.DateField()),
                ("last_day", models.DateField()),
                (
                    "content",
                    models.JSONField(
                        encoder=django.core.serializers.json.DjangoJSONEncoder,
                        help_text="A `registry.statements.Statement`",
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="LargeDay",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("base", models.DecimalField(decimal_places=2, max_digits=18)),
                ("net_redemption", models.DecimalField(decimal_places=2, max_digits=18)),
                ("requested", models.DecimalField(decimal_places=2, max_digits=18)),
                ("accepted", models.DecimalField(decimal_places=2, max_digits=18, null=True)),
            ],
        ),
        migrations.CreateModel(
            name="Liquidation",
            fields=[
                (
                    "fund",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.PROTECT,
                        primary_key=True,
                        related_name="liquidation",
                        serialize=False,
                        to="funds.fund",
                    ),
                ),
                (
                    "ground",
                    models.CharField(
                        choices=[
                            ("meeting", "A holders’ meeting resolved to end the contract"),
                            ("too_small", "The fund stayed below the size that its contract sets"),
                            ("no_successor", "No new manager or custodian took over in time"),
                            ("contract", "Another ground in the fund’s contract"),
                        ]
                    ),
                ),
                ("decided_on", models.DateField()),
            ],
        ),
        migrations.CreateModel(
            name="Lot",
            fields=[
                ("started_on", models.DateField(help_text="The holding start")),
                ("registered_on", models.DateField()),
                (
                    "holding_ends_on",
                    models.DateField(help_text="Not yet moved to a working day, so a calendar change rewrites nothing"),
                ),
                ("id", models.BigIntegerField(primary_key=True, serialize=False)),
                ("shares", models.DecimalField(decimal_places=2, max_digits=18)),
            ],
        ),
        migrations.CreateModel(
            name="MailOutage",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("since", models.DateTimeField()),
                ("tried_at", models.DateTimeField()),
                ("cause", models.TextField()),
            ],
        ),
        migrations.CreateModel(
            name="Meeting",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                (
                    "convener",
                    models.CharField(
                        choices=[
                            ("manager", "The manager"),
                            ("custodian", "The custodian"),
                            ("holders", "Holders of 10% or more"),
                        ]
                    ),
                ),
                ("called_on", models.DateField()),
                ("record_on", models.DateField()),
                ("held_on", models.DateField(help_text="Ballots are received until the end of this day")),
                ("concerns_side_pocket", models.BooleanField()),
                ("arrangements", models.TextField(help_text="The place, where paper ballots go, and whom to ask")),
                ("called_off_on", models.DateField(null=True)),
                ("decided_on", models.DateField(null=True)),
                (
                    "result",
                    models.JSONField(
                        encoder=django.core.serializers.json.DjangoJSONEncoder,
                        help_text="The tally that was approved",
                        null=True,
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="MeetingItem",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("number", models.PositiveSmallIntegerField()),
                ("title", models.CharField()),
                ("is_special", models.BooleanField()),
            ],
            options={
                "ordering": ["number"],
            },
        ),
        migrations.CreateModel(
            name="Message",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                (
                    "key",
                    models.CharField(db_collation="C", help_text="Names the event, which an account is told of once"),
                ),
                ("kind", models.CharField()),
                ("facts", models.JSONField()),
                ("dated_on", models.DateField(help_text="The day of the event")),
                ("read_at", models.DateTimeField(null=True)),
                ("mailed_at", models.DateTimeField(null=True)),
            ],
        ),
        migrations.CreateModel(
            name="Movement",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("dated_on", models.DateField(db_index=True)),
                (
                    "kind",
                    models.CharField(
                        choices=[
                            ("opening", "Opening balance"),
                            ("subscribe", "Subscription"),
                            ("purchase", "Purchase"),
                            ("convert_in", "Conversion in"),
                            ("reinvest", "Dividend reinvested"),
                            ("carry", "Income carried into shares"),
                            ("redeem", "Redemption"),
                            ("convert_out", "Conversion out"),
                            ("forced_redeem", "Small balance redeemed"),
                            ("transfer_in", "Transfer in"),
                            ("transfer_out", "Transfer out"),
                            ("adjustment", "Adjustment"),
                            ("class_out", "Class change out"),
                            ("class_in", "Class change in"),
                        ]
                    ),
                ),
                ("shares", models.DecimalField(decimal_places=2, max_digits=18)),
            ],
        ),
        migrations.CreateModel(
            name="OwedStatement",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("due_on", models.DateField()),
            ],
        ),
        migrations.CreateModel(
            name="Part",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("number", models.PositiveIntegerField()),
                ("first_account", models.CharField(db_collation="C")),
                ("stop_account", models.CharField(blank=True, db_collation="C")),
                (
                    "step",
                    models.CharField(choices=[("whole", "Whole"), ("cut", "Cut"), ("done", "Done")], default="whole"),
                ),
                (
                    "rulings",
                    models.JSONField(default=dict, help_text="What the fund-wide steps ruled for its applications"),
                ),
                ("report", models.JSONField(default=dict, help_text="What the fund-wide steps need to know of it")),
            ],
        ),
        migrations.CreateModel(
            name="Plan",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                (
                    "serial",
                    models.CharField(
                        db_collation="C", help_text="Sending it again gives the same plan back", unique=True
                    ),
                ),
                ("amount", models.DecimalField(decimal_places=2, max_digits=18)),
                (
                    "cycle",
                    models.CharField(
                        choices=[
                            ("weekly", "Every week"),
                            ("two_weekly", "Every two weeks"),
                            ("monthly", "Every month"),
                        ]
                    ),
                ),
                (
                    "first_due_on",
                    models.DateField(help_text="It fixes the weekday and the week, or the day of the month"),
                ),
                (
                    "state",
                    models.CharField(
                        choices=[("active", "Plan running"), ("paused", "Plan paused"), ("ended", "Plan ended")],
                        default="active",
                    ),
                ),
                ("next_due_on", models.DateField(db_index=True, help_text="Not yet moved to a working day", null=True)),
                ("set_up_at", models.DateTimeField()),
                ("state_since", models.DateField()),
            ],
        ),
        migrations.CreateModel(
            name="Position",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("shares", models.DecimalField(db_default=0, decimal_places=2, max_digits=18)),
                (
                    "accrued",
                    models.DecimalField(
                        db_default=0,
                        decimal_places=2,
                        help_text="Money-market income not yet carried into shares",
                        max_digits=18,
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="Question",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("kind", models.CharField(choices=[("question", "Question"), ("complaint", "Complaint")])),
                ("text", models.TextField()),
                ("asked_at", models.DateTimeField()),
                ("answer", models.TextField(blank=True)),
                ("answered_at", models.DateTimeField(null=True)),
            ],
        ),
        migrations.CreateModel(
            name="Registrar",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("name", models.CharField()),
                (
                    "code",
                    models.CharField(
                        blank=True, db_default="", help_text="In distributors' files; without it none is exchanged"
                    ),
                ),
                ("first_day", models.DateField(help_text="The first trade date that is cleared here")),
                (
                    "closes_intake_at",
                    models.TimeField(
                        default=datetime.time(8, 0), help_text="On T+1; none if staff close it", null=True
                    ),
                ),
                ("posts_by_itself", models.BooleanField(default=True, help_text="Post a run that has no exception")),
                (
                    "releases_by_itself",
                    models.BooleanField(default=True, help_text="Release a run that posted by itself"),
                ),
                ("intake_closed_through", models.DateField(null=True)),
                (
                    "intake_reopened_for",
                    models.DateField(help_text="A trade date that only staff close again", null=True),
                ),
                (
                    "collection_payee",
                    models.CharField(blank=True, db_default="", help_text="Of the account that holders pay into"),
                ),
                ("collection_bank", models.CharField(blank=True, db_default="")),
                ("collection_number", models.CharField(blank=True, db_default="")),
            ],
        ),
        migrations.CreateModel(
            name="Revision",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("number", models.BigIntegerField()),
            ],
        ),
        migrations.CreateModel(
            name="RiskConsent",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("level", models.CharField()),
                ("risk", models.CharField()),
                (
                    "serial",
                    models.CharField(blank=True, db_collation="C", help_text="Of the order, at the direct channel"),
                ),
                ("plan", models.BigIntegerField(null=True)),
                ("warning", models.TextField(help_text="As it was shown")),
                ("given_at", models.DateTimeField()),
            ],
        ),
        migrations.CreateModel(
            name="Seal",
            fields=[
                (
                    "number",
                    models.BigIntegerField(
                        help_text="From 1, with no gap, in the order of posting", primary_key=True, serialize=False
                    ),
                ),
                ("version", models.PositiveSmallIntegerField(help_text="Of the format")),
                ("digests", models.JSONField(help_text="By table, for those in which the posting has rows")),
                ("hash", models.CharField()),
            ],
        ),
        migrations.CreateModel(
            name="SideClass",
            fields=[
                (
                    "share_class",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.PROTECT,
                        primary_key=True,
                        related_name="+",
                        serialize=False,
                        to="funds.shareclass",
                    ),
                ),
                ("shares", models.DecimalField(decimal_places=2, max_digits=18)),
                (
                    "net_assets",
                    models.DecimalField(
                        decimal_places=2,
                        help_text="Those shares at the main class's last NAV before the pocket",
                        max_digits=18,
                    ),
                ),
            ],
            options={
                "ordering": ["share_class_id"],
            },
        ),
        migrations.CreateModel(
            name="SidePocket",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("opened_on", models.DateField()),
                ("closed_on", models.DateField(null=True)),
                ("assets", models.TextField(help_text="The specified assets, in words")),
                ("reason", models.TextField()),
                ("valued_on", models.DateField(help_text="The last valuation day before it was opened")),
                (
                    "book_value",
                    models.DecimalField(
                        decimal_places=2, help_text="Of the specified assets on that day", max_digits=18
                    ),
                ),
                (
                    "net_assets",
                    models.DecimalField(decimal_places=2, help_text="Of the whole fund on that day", max_digits=18),
                ),
                (
                    "suspended_until",
                    models.DateField(help_text="Set if the assets were half of the fund or more", null=True),
                ),
            ],
            options={
                "ordering": ["-opened_on", "fund_id"],
            },
        ),
        migrations.CreateModel(
            name="SignInCode",
            fields=[
                ("claim", models.CharField(help_text="A keyed hash of the pair", primary_key=True, serialize=False)),
                ("digest", models.CharField(blank=True, help_text="A keyed hash of the code; empty once it is used")),
                (
                    "bound_to",
                    models.CharField(
                        blank=True, help_text="A keyed hash of the contact and password that it was made for"
                    ),
                ),
                (
                    "issued_at",
                    django.contrib.postgres.fields.ArrayField(
                        base_field=models.DateTimeField(),
                        default=list,
                        help_text="The last day's codes, oldest first",
                        size=None,
                    ),
                ),
                ("tries", models.PositiveIntegerField(default=0)),
                ("touched_at", models.DateTimeField(db_index=True)),
            ],
        ),
        migrations.CreateModel(
            name="StatementRound",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("first_day", models.DateField()),
                ("last_day", models.DateField()),
            ],
        ),
        migrations.CreateModel(
            name="Sweep",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("source", models.CharField()),
                ("subject", models.BigIntegerField(help_text="The run's or notice's id, or the day's ordinal")),
                ("dated_on", models.DateField()),
                (
                    "reached",
                    models.CharField(blank=True, help_text="The last row id or account number that is dealt with"),
                ),
                ("is_done", models.BooleanField(default=False)),
            ],
        ),
        migrations.CreateModel(
            name="TradingAccount",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("number", models.CharField(db_collation="C")),
                ("branch", models.CharField(blank=True, db_collation="C", db_default="")),
                (
                    "details",
                    models.JSONField(
                        db_default={}, default=dict, help_text="The distributor's copy of the contact and bank details"
                    ),
                ),
                ("closed_on", models.DateField(blank=True, null=True)),
            ],
        ),
        migrations.CreateModel(
            name="Upload",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                (
                    "kind",
                    models.CharField(
                        choices=[
                            ("applications", "Applications"),
                            ("accounts", "Accounts"),
                            ("opening", "Opening lots"),
                            ("calendar", "Calendar days"),
                        ]
                    ),
                ),
                (
                    "state",
                    models.CharField(
                        choices=[
                            ("checking", "Being checked"),
                            ("ready", "Ready to take in"),
                            ("nothing_new", "Nothing new"),
                            ("proposed", "Sent for approval"),
                            ("taking", "Being taken in"),
                            ("taken", "Taken in"),
                            ("refused", "File refused"),
                            ("discarded", "Discarded"),
                        ],
                        default="checking",
                    ),
                ),
                ("name", models.CharField()),
                ("size", models.BigIntegerField()),
                ("unpacked_size", models.BigIntegerField()),
                ("sha256", models.CharField(db_index=True)),
                ("language", models.CharField(help_text="That of its problems, which a worker may write")),
                ("uploaded_at", models.DateTimeField()),
                ("taken_at", models.DateTimeField(null=True)),
                (
                    "attempts",
                    models.PositiveSmallIntegerField(default=0, help_text="How often its present step was begun"),
                ),
                ("lines_read", models.PositiveIntegerField(default=0)),
                ("lines", models.PositiveIntegerField(default=0)),
                ("new", models.PositiveIntegerField(null=True)),
                ("repeated", models.PositiveIntegerField(null=True)),
                (
                    "summary",
                    models.JSONField(
                        default=dict,
                        encoder=django.core.serializers.json.DjangoJSONEncoder,
                        help_text="See registry.uploads.summary",
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="UploadPiece",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("content", models.BinaryField()),
            ],
        ),
        migrations.CreateModel(
            name="UploadProblem",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("line", models.PositiveIntegerField(null=True)),
                ("column", models.CharField(blank=True)),
                ("cause", models.TextField()),
            ],
        ),
        migrations.CreateModel(
            name="Verification",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("started_at", models.DateTimeField()),
                ("finished_at", models.DateTimeField()),
                ("holds", models.BooleanField()),
                ("differences", models.JSONField(default=list, help_text="Each one's `check` and `row`")),
                ("head", models.CharField(blank=True, help_text="The last seal that it saw, as NUMBER:HASH")),
            ],
            options={
                "get_latest_by": "finished_at",
            },
        ),
        migrations.CreateModel(
            name="MailChoice",
            fields=[
                (
                    "account",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.PROTECT,
                        primary_key=True,
                        related_name="mail_choice",
                        serialize=False,
                        to="registry.account",
                    ),
                ),
                ("wants_mail", models.BooleanField(default=True)),
                ("language", models.CharField(choices=[("zh-hans", "简体中文"), ("en", "English")], default="zh-hans")),
            ],
        ),
        migrations.AddIndex(
            model_name="account",
            index=models.Index(fields=["name"], name="account_by_name"),
        ),
        migrations.AddConstraint(
            model_name="account",
            constraint=models.UniqueConstraint(
                condition=models.Q(("document_number", ""), _negated=True),
                fields=("document_number", "document_type"),
                name="one_account_a_document",
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="account",
            trigger=pgtrigger.compiler.Trigger(
                name="keep",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION 'pgtrigger: Cannot delete rows from % table', TG_TABLE_NAME;",
                    hash="0de95e0ae5129f0264422c72aae55ae135449671",
                    operation="DELETE",
                    pgid="pgtrigger_keep_3bfb3",
                    table="registry_account",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="account",
            trigger=pgtrigger.compiler.Trigger(
                name="revise",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="\n            INSERT INTO registry_revision AS revision (id, number) VALUES (1, 1)\n            ON CONFLICT (id) DO UPDATE SET number = revision.number + 1;\n            RETURN NULL;\n        ",
                    hash="57a628e1f4f89e2885be7bac5a89edd48a6b23d0",
                    level="STATEMENT",
                    operation='UPDATE OF "investor_type", "closed_on"',
                    pgid="pgtrigger_revise_a8098",
                    table="registry_account",
                    when="AFTER",
                ),
            ),
        ),
        migrations.CreateModel(
            name="Adjustment",
            fields=[
                (
                    "posting",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.PROTECT,
                        primary_key=True,
                        serialize=False,
                        to="registry.posting",
                    ),
                ),
                (
                    "cause",
                    models.CharField(
                        choices=[
                            ("nav_error", "NAV error corrected"),
                            ("side_pocket_opened", "Side pocket opened"),
                            ("side_pocket_paid", "Side-pocket payment"),
                            ("side_pocket_closed", "Side pocket closed"),
                            ("liquidation_paid", "Liquidation payment"),
                            ("liquidation_closed", "Closed on liquidation"),
                        ]
                    ),
                ),
                ("source", models.CharField(help_text="Names what ordered it, so that nothing is posted twice")),
                ("dated_on", models.DateField()),
                ("pays_on", models.DateField(help_text="When its cash is due, if it has any", null=True)),
                (
                    "facts",
                    models.JSONField(
                        default=dict,
                        encoder=django.core.serializers.json.DjangoJSONEncoder,
                        help_text="What its explanation needs",
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="Run",
            fields=[
                (
                    "posting",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.PROTECT,
                        primary_key=True,
                        serialize=False,
                        to="registry.posting",
                    ),
                ),
                ("trade_date", models.DateField()),
                ("confirmed_on", models.DateField()),
                (
                    "state",
                    models.CharField(
                        choices=[
                            ("trial", "Trial under way"),
                            ("waiting", "Waiting"),
                            ("staged", "Ready to post"),
                            ("posted", "Posted"),
                            ("reversed", "Reversed"),
                            ("discarded", "Discarded"),
                        ],
                        default="trial",
                    ),
                ),
                ("inputs", models.CharField(help_text="A digest of all that the results depend on")),
                (
                    "income_splits",
                    models.JSONField(default=dict, help_text="By class, how each day's income falls on its positions"),
                ),
                ("waits_for", models.JSONField(default=list, help_text="What is missing; see registry.clearing.needs")),
                (
                    "summary",
                    models.JSONField(
                        default=list, help_text="Counts and sums of its confirmations; see registry.clearing.summary"
                    ),
                ),
                (
                    "exceptions",
                    models.JSONField(default=list, help_text="Why it can't post unattended; see `exceptions_of`"),
                ),
                ("part_count", models.PositiveIntegerField(default=0)),
                ("started_at", models.DateTimeField()),
                (
                    "cleared_to_post",
                    models.BooleanField(default=False, help_text="Staff have told the workers to post it"),
                ),
                ("released_at", models.DateTimeField(null=True)),
            ],
        ),
        migrations.CreateModel(
            name="Transfer",
            fields=[
                (
                    "posting",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.PROTECT,
                        primary_key=True,
                        serialize=False,
                        to="registry.posting",
                    ),
                ),
                (
                    "kind",
                    models.CharField(
                        choices=[
                            ("custody", "Custody transfer"),
                            ("inheritance", "Inheritance"),
                            ("donation", "Donation"),
                            ("court_order", "Court order"),
                            ("agreed", "Agreed transfer"),
                        ]
                    ),
                ),
                ("shares", models.DecimalField(decimal_places=2, max_digits=18)),
                ("dated_on", models.DateField()),
                ("evidence", models.TextField(blank=True, help_text="The documents on file")),
            ],
        ),
        migrations.AddField(
            model_name="accrual",
            name="posting",
            field=models.ForeignKey(
                db_constraint=False,
                db_index=False,
                on_delete=django.db.models.deletion.DO_NOTHING,
                related_name="+",
                to="registry.posting",
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="posting",
            trigger=pgtrigger.compiler.Trigger(
                name="keep_posted",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    condition='WHEN (OLD."posted_at" IS NOT NULL)',
                    func="RAISE EXCEPTION 'pgtrigger: Cannot update or delete rows from % table', TG_TABLE_NAME;",
                    hash="278b27855593cf67f99c76a9481f29c3d4be3b49",
                    operation="UPDATE OR DELETE",
                    pgid="pgtrigger_keep_posted_6787d",
                    table="registry_posting",
                    when="BEFORE",
                ),
            ),
        ),
        migrations.AddField(
            model_name="adjustmentline",
            name="posting",
            field=models.ForeignKey(
                db_constraint=False,
                db_index=False,
                on_delete=django.db.models.deletion.DO_NOTHING,
                related_name="+",
                to="registry.posting",
            ),
        ),
        migrations.AddField(
            model_name="agreement",
            name="share_class",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.PROTECT, related_name="agreements", to="funds.shareclass"
            ),
        ),
        migrations.AddField(
            model_name="apikey",
            name="user",
            field=models.ForeignKey(
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="api_keys",
                to=settings.AUTH_USER_MODEL,
            ),
        ),
        migrations.CreateModel(
            name="HolderRuling",
            fields=[
                (
                    "application",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.PROTECT,
                        primary_key=True,
                        related_name="ruling",
                        serialize=False,
                        to="registry.application",
                    ),
                ),
                ("trade_date", models.DateField(db_index=True)),
                (
                    "quantity",
                    models.DecimalField(
                        decimal_places=2,
                        help_text="The yuan or shares to confirm; none to waive the limit",
                        max_digits=18,
                        null=True,
                    ),
                ),
                ("reason", models.TextField()),
            ],
        ),
        migrations.CreateModel(
            name="Instalment",
            fields=[
                (
                    "application",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.PROTECT,
                        primary_key=True,
                        related_name="instalment",
                        serialize=False,
                        to="registry.application",
                    ),
                ),
                ("due_on", models.DateField()),
            ],
        ),
        migrations.CreateModel(
            name="Payment",
            fields=[
                (
                    "application",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.PROTECT,
                        primary_key=True,
                        related_name="payment",
                        serialize=False,
                        to="registry.application",
                    ),
                ),
                ("trade_date", models.DateField()),
                ("account", models.CharField(db_collation="C")),
                (
                    "is_instalment",
                    models.BooleanField(default=False, help_text="A regular plan placed the application"),
                ),
                ("received_at", models.DateTimeField(null=True)),
                ("recorded_by", models.CharField(blank=True)),
                ("reference", models.CharField(blank=True, help_text="The bank's or the till's")),
                (
                    "changes",
                    models.PositiveIntegerField(
                        default=0, help_text="Times recorded or undone; each makes a trial stale"
                    ),
                ),
            ],
        ),
        migrations.AddField(
            model_name="assessment",
            name="account",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.PROTECT, related_name="assessments", to="registry.account"
            ),
        ),
        migrations.AddField(
            model_name="ballot",
            name="account",
            field=models.ForeignKey(
                db_index=False, on_delete=django.db.models.deletion.PROTECT, related_name="+", to="registry.account"
            ),
        ),
        migrations.AddField(
            model_name="ballot",
            name="entered_by",
            field=models.ForeignKey(
                db_index=False,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="+",
                to=settings.AUTH_USER_MODEL,
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="calendarrevision",
            trigger=pgtrigger.compiler.Trigger(
                name="keep",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION 'pgtrigger: Cannot update or delete rows from % table', TG_TABLE_NAME;",
                    hash="6a3d5d2d6e781d90e90d36a3cef9e37dd3b6c727",
                    operation="UPDATE OR DELETE",
                    pgid="pgtrigger_keep_360d9",
                    table="registry_calendarrevision",
                    when="BEFORE",
                ),
            ),
        ),
        migrations.AddField(
            model_name="cappedday",
            name="fund",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.PROTECT, related_name="capped_days", to="funds.fund"
            ),
        ),
        migrations.AddField(
            model_name="classchange",
            name="posting",
            field=models.ForeignKey(
                db_constraint=False,
                db_index=False,
                on_delete=django.db.models.deletion.DO_NOTHING,
                related_name="+",
                to="registry.posting",
            ),
        ),
        migrations.AddField(
            model_name="confirmation",
            name="application",
            field=models.ForeignKey(
                db_constraint=False,
                db_index=False,
                on_delete=django.db.models.deletion.DO_NOTHING,
                related_name="confirmations",
                to="registry.application",
            ),
        ),
        migrations.AddField(
            model_name="confirmation",
            name="posting",
            field=models.ForeignKey(
                db_constraint=False,
                db_index=False,
                on_delete=django.db.models.deletion.DO_NOTHING,
                related_name="+",
                to="registry.posting",
            ),
        ),
        migrations.AddField(
            model_name="correctedfigure",
            name="share_class",
            field=models.ForeignKey(db_index=False, on_delete=django.db.models.deletion.PROTECT, to="funds.shareclass"),
        ),
        migrations.AddField(
            model_name="correction",
            name="fund",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.PROTECT, related_name="corrections", to="funds.fund"
            ),
        ),
        migrations.AddField(
            model_name="correctedfigure",
            name="correction",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.CASCADE, related_name="figures", to="registry.correction"
            ),
        ),
        migrations.AddField(
            model_name="correctioncase",
            name="correction",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.CASCADE, related_name="cases", to="registry.correction"
            ),
        ),
        migrations.AddField(
            model_name="decision",
            name="fund",
            field=models.ForeignKey(db_index=False, on_delete=django.db.models.deletion.PROTECT, to="funds.fund"),
        ),
        migrations.AddField(
            model_name="deferral",
            name="application",
            field=models.ForeignKey(
                db_constraint=False,
                db_index=False,
                on_delete=django.db.models.deletion.DO_NOTHING,
                related_name="deferrals",
                to="registry.application",
            ),
        ),
        migrations.AddField(
            model_name="deferral",
            name="posting",
            field=models.ForeignKey(
                db_constraint=False,
                db_index=False,
                on_delete=django.db.models.deletion.DO_NOTHING,
                related_name="+",
                to="registry.posting",
            ),
        ),
        migrations.AddField(
            model_name="difference",
            name="correction",
            field=models.ForeignKey(
                db_constraint=False,
                db_index=False,
                on_delete=django.db.models.deletion.DO_NOTHING,
                related_name="differences",
                to="registry.correction",
            ),
        ),
        migrations.CreateModel(
            name="FolderNote",
            fields=[
                (
                    "distributor",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.PROTECT,
                        primary_key=True,
                        related_name="folder_note",
                        serialize=False,
                        to="registry.distributor",
                    ),
                ),
                ("text", models.TextField()),
                ("is_fault", models.BooleanField(help_text="The folder itself can't be used")),
            ],
        ),
        migrations.AddField(
            model_name="dispatch",
            name="distributor",
            field=models.ForeignKey(
                db_index=False,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="dispatches",
                to="registry.distributor",
            ),
        ),
        migrations.AddField(
            model_name="arrival",
            name="distributor",
            field=models.ForeignKey(
                db_constraint=False,
                db_index=False,
                on_delete=django.db.models.deletion.PROTECT,
                to="registry.distributor",
            ),
        ),
        migrations.AddField(
            model_name="application",
            name="distributor",
            field=models.ForeignKey(
                db_constraint=False,
                db_index=False,
                on_delete=django.db.models.deletion.PROTECT,
                to="registry.distributor",
            ),
        ),
        migrations.AddField(
            model_name="apikey",
            name="distributor",
            field=models.ForeignKey(
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="api_keys",
                to="registry.distributor",
            ),
        ),
        migrations.AddField(
            model_name="agreement",
            name="distributor",
            field=models.ForeignKey(
                db_index=False,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="agreements",
                to="registry.distributor",
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="distributor",
            trigger=pgtrigger.compiler.Trigger(
                name="new_edition",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="\n            DELETE FROM funds_editionmark WHERE mark IN (SELECT mark FROM funds_editionmark FOR UPDATE SKIP LOCKED);\n            INSERT INTO funds_editionmark VALUES (gen_random_uuid());\n            RETURN NULL;\n        ",
                    hash="57abcae972cadf23206fe17cbd71bb6c6e1c3a13",
                    level="STATEMENT",
                    operation="INSERT OR UPDATE OR DELETE",
                    pgid="pgtrigger_new_edition_b5b5b",
                    table="registry_distributor",
                    when="AFTER",
                ),
            ),
        ),
        migrations.AddField(
            model_name="dividend",
            name="posting",
            field=models.ForeignKey(
                db_constraint=False,
                db_index=False,
                on_delete=django.db.models.deletion.DO_NOTHING,
                related_name="+",
                to="registry.posting",
            ),
        ),
        migrations.AddField(
            model_name="entry",
            name="application",
            field=models.ForeignKey(
                db_constraint=False,
                db_index=False,
                null=True,
                on_delete=django.db.models.deletion.DO_NOTHING,
                related_name="+",
                to="registry.application",
            ),
        ),
        migrations.AddField(
            model_name="entry",
            name="posting",
            field=models.ForeignKey(
                db_constraint=False,
                db_index=False,
                on_delete=django.db.models.deletion.DO_NOTHING,
                related_name="+",
                to="registry.posting",
            ),
        ),
        migrations.AddField(
            model_name="exchangefile",
            name="distributor",
            field=models.ForeignKey(
                db_index=False,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="files",
                to="registry.distributor",
            ),
        ),
        migrations.AddField(
            model_name="exchangefile",
            name="sent_by",
            field=models.ForeignKey(
                db_index=False,
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="+",
                to=settings.AUTH_USER_MODEL,
            ),
        ),
        migrations.AddField(
            model_name="exchangepiece",
            name="file",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.PROTECT, related_name="pieces", to="registry.exchangefile"
            ),
        ),
        migrations.AddField(
            model_name="freeze",
            name="account",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.PROTECT, related_name="freezes", to="registry.account"
            ),
        ),
        migrations.AddField(
            model_name="freezegain",
            name="freeze",
            field=models.ForeignKey(
                db_constraint=False,
                db_index=False,
                on_delete=django.db.models.deletion.DO_NOTHING,
                related_name="gains",
                to="registry.freeze",
            ),
        ),
        migrations.AddField(
            model_name="freezegain",
            name="posting",
            field=models.ForeignKey(
                db_constraint=False,
                db_index=False,
                on_delete=django.db.models.deletion.DO_NOTHING,
                related_name="+",
                to="registry.posting",
            ),
        ),
        migrations.AddField(
            model_name="fundclose",
            name="fund",
            field=models.ForeignKey(
                db_index=False, on_delete=django.db.models.deletion.PROTECT, related_name="closes", to="funds.fund"
            ),
        ),
        migrations.AddField(
            model_name="instruction",
            name="distributor",
            field=models.ForeignKey(
                db_index=False,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="instructions",
                to="registry.distributor",
            ),
        ),
        migrations.AddField(
            model_name="instruction",
            name="freeze",
            field=models.ForeignKey(
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="instructions",
                to="registry.freeze",
            ),
        ),
        migrations.AddField(
            model_name="issuedstatement",
            name="account",
            field=models.ForeignKey(
                db_index=False,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="statements",
                to="registry.account",
            ),
        ),
        migrations.AddField(
            model_name="largeday",
            name="fund",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.PROTECT, related_name="large_days", to="funds.fund"
            ),
        ),
        migrations.AddField(
            model_name="meeting",
            name="follows",
            field=models.ForeignKey(
                help_text="The meeting that lacked a quorum",
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="sequels",
                to="registry.meeting",
            ),
        ),
        migrations.AddField(
            model_name="meeting",
            name="fund",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.PROTECT, related_name="meetings", to="funds.fund"
            ),
        ),
        migrations.AddField(
            model_name="ballot",
            name="meeting",
            field=models.ForeignKey(
                db_index=False,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="ballots",
                to="registry.meeting",
            ),
        ),
        migrations.AddField(
            model_name="meetingitem",
            name="meeting",
            field=models.ForeignKey(
                db_index=False, on_delete=django.db.models.deletion.PROTECT, related_name="items", to="registry.meeting"
            ),
        ),
        migrations.CreateModel(
            name="OwedMail",
            fields=[
                (
                    "message",
                    models.OneToOneField(
                        db_constraint=False,
                        on_delete=django.db.models.deletion.CASCADE,
                        primary_key=True,
                        serialize=False,
                        to="registry.message",
                    ),
                ),
                ("due_at", models.DateTimeField(db_index=True)),
                ("refusals", models.PositiveSmallIntegerField(db_default=0)),
            ],
        ),
        migrations.AddField(
            model_name="message",
            name="account",
            field=models.ForeignKey(
                db_constraint=False,
                db_index=False,
                on_delete=django.db.models.deletion.DO_NOTHING,
                related_name="messages",
                to="registry.account",
            ),
        ),
        migrations.AddField(
            model_name="movement",
            name="posting",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.CASCADE, related_name="movements", to="registry.posting"
            ),
        ),
        migrations.AddField(
            model_name="movement",
            name="share_class",
            field=models.ForeignKey(db_index=False, on_delete=django.db.models.deletion.PROTECT, to="funds.shareclass"),
        ),
        migrations.AddField(
            model_name="owedstatement",
            name="account",
            field=models.ForeignKey(
                db_constraint=False,
                db_index=False,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="+",
                to="registry.account",
            ),
        ),
        migrations.AddField(
            model_name="plan",
            name="account",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.PROTECT, related_name="plans", to="registry.account"
            ),
        ),
        migrations.AddField(
            model_name="plan",
            name="share_class",
            field=models.ForeignKey(
                db_index=False, on_delete=django.db.models.deletion.PROTECT, related_name="+", to="funds.shareclass"
            ),
        ),
        migrations.AddField(
            model_name="position",
            name="account",
            field=models.ForeignKey(
                db_constraint=False,
                db_index=False,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="positions",
                to="registry.account",
            ),
        ),
        migrations.AddField(
            model_name="position",
            name="distributor",
            field=models.ForeignKey(
                db_constraint=False,
                db_index=False,
                on_delete=django.db.models.deletion.PROTECT,
                to="registry.distributor",
            ),
        ),
        migrations.AddField(
            model_name="position",
            name="share_class",
            field=models.ForeignKey(
                db_constraint=False, db_index=False, on_delete=django.db.models.deletion.PROTECT, to="funds.shareclass"
            ),
        ),
        migrations.AddField(
            model_name="lot",
            name="position",
            field=models.ForeignKey(
                db_constraint=False,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="lots",
                to="registry.position",
            ),
        ),
        migrations.AddField(
            model_name="freezegain",
            name="position",
            field=models.ForeignKey(
                db_constraint=False,
                db_index=False,
                on_delete=django.db.models.deletion.DO_NOTHING,
                related_name="+",
                to="registry.position",
            ),
        ),
        migrations.AddField(
            model_name="freeze",
            name="position",
            field=models.ForeignKey(
                null=True, on_delete=django.db.models.deletion.PROTECT, related_name="freezes", to="registry.position"
            ),
        ),
        migrations.AddField(
            model_name="entry",
            name="position",
            field=models.ForeignKey(
                db_constraint=False,
                db_index=False,
                on_delete=django.db.models.deletion.DO_NOTHING,
                related_name="entries",
                to="registry.position",
            ),
        ),
        migrations.AddField(
            model_name="dividend",
            name="position",
            field=models.ForeignKey(
                db_constraint=False,
                db_index=False,
                on_delete=django.db.models.deletion.DO_NOTHING,
                related_name="dividends",
                to="registry.position",
            ),
        ),
        migrations.AddField(
            model_name="classchange",
            name="position",
            field=models.ForeignKey(
                db_constraint=False,
                db_index=False,
                on_delete=django.db.models.deletion.DO_NOTHING,
                related_name="+",
                to="registry.position",
            ),
        ),
        migrations.AddField(
            model_name="classchange",
            name="target",
            field=models.ForeignKey(
                db_constraint=False,
                db_index=False,
                on_delete=django.db.models.deletion.DO_NOTHING,
                related_name="+",
                to="registry.position",
            ),
        ),
        migrations.AddField(
            model_name="adjustmentline",
            name="position",
            field=models.ForeignKey(
                db_constraint=False,
                db_index=False,
                on_delete=django.db.models.deletion.DO_NOTHING,
                related_name="adjustment_lines",
                to="registry.position",
            ),
        ),
        migrations.AddField(
            model_name="accrual",
            name="position",
            field=models.ForeignKey(
                db_constraint=False,
                db_index=False,
                on_delete=django.db.models.deletion.DO_NOTHING,
                related_name="accruals",
                to="registry.position",
            ),
        ),
        migrations.AddField(
            model_name="question",
            name="account",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.PROTECT, related_name="questions", to="registry.account"
            ),
        ),
        migrations.AddField(
            model_name="question",
            name="answered_by",
            field=models.ForeignKey(
                null=True, on_delete=django.db.models.deletion.PROTECT, related_name="+", to=settings.AUTH_USER_MODEL
            ),
        ),
        migrations.AddConstraint(
            model_name="registrar",
            constraint=models.CheckConstraint(condition=models.Q(("id", 1)), name="one_registrar"),
        ),
        migrations.AddField(
            model_name="riskconsent",
            name="account",
            field=models.ForeignKey(
                db_index=False,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="risk_consents",
                to="registry.account",
            ),
        ),
        migrations.AddField(
            model_name="riskconsent",
            name="share_class",
            field=models.ForeignKey(
                db_index=False, on_delete=django.db.models.deletion.PROTECT, related_name="+", to="funds.shareclass"
            ),
        ),
        migrations.AddField(
            model_name="seal",
            name="posting",
            field=models.OneToOneField(
                on_delete=django.db.models.deletion.PROTECT, related_name="seal", to="registry.posting"
            ),
        ),
        migrations.AddField(
            model_name="sidepocket",
            name="fund",
            field=models.ForeignKey(
                db_index=False,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="side_pockets",
                to="funds.fund",
            ),
        ),
        migrations.AddField(
            model_name="sideclass",
            name="pocket",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.PROTECT, related_name="classes", to="registry.sidepocket"
            ),
        ),
        migrations.AddField(
            model_name="disposal",
            name="pocket",
            field=models.ForeignKey(
                db_index=False,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="disposals",
                to="registry.sidepocket",
            ),
        ),
        migrations.AddConstraint(
            model_name="statementround",
            constraint=models.UniqueConstraint(fields=("first_day", "last_day"), name="one_round_a_period"),
        ),
        migrations.AddField(
            model_name="owedstatement",
            name="round",
            field=models.ForeignKey(
                db_index=False,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="owed",
                to="registry.statementround",
            ),
        ),
        migrations.AddIndex(
            model_name="sweep",
            index=models.Index(condition=models.Q(("is_done", False)), fields=["dated_on", "id"], name="sweep_to_do"),
        ),
        migrations.AddConstraint(
            model_name="sweep",
            constraint=models.UniqueConstraint(fields=("source", "subject"), name="one_sweep_a_subject"),
        ),
        migrations.AddField(
            model_name="tradingaccount",
            name="account",
            field=models.ForeignKey(
                db_index=False,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="trading_accounts",
                to="registry.account",
            ),
        ),
        migrations.AddField(
            model_name="tradingaccount",
            name="distributor",
            field=models.ForeignKey(
                db_index=False,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="trading_accounts",
                to="registry.distributor",
            ),
        ),
        migrations.AddField(
            model_name="upload",
            name="approvals",
            field=models.ManyToManyField(related_name="uploads", to="core.approval"),
        ),
        migrations.AddField(
            model_name="upload",
            name="ordered_by",
            field=models.ForeignKey(
                db_index=False,
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="+",
                to=settings.AUTH_USER_MODEL,
            ),
        ),
        migrations.AddField(
            model_name="upload",
            name="uploaded_by",
            field=models.ForeignKey(
                db_index=False,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="+",
                to=settings.AUTH_USER_MODEL,
            ),
        ),
        migrations.AddField(
            model_name="uploadpiece",
            name="upload",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.CASCADE, related_name="pieces", to="registry.upload"
            ),
        ),
        migrations.AddField(
            model_name="uploadproblem",
            name="upload",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.CASCADE, related_name="problems", to="registry.upload"
            ),
        ),
        migrations.AddField(
            model_name="adjustment",
            name="fund",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.PROTECT, related_name="adjustments", to="funds.fund"
            ),
        ),
        migrations.AddField(
            model_name="run",
            name="reversal",
            field=models.OneToOneField(
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="reversed_run",
                to="registry.posting",
            ),
        ),
        migrations.AddField(
            model_name="part",
            name="run",
            field=models.ForeignKey(
                db_index=False, on_delete=django.db.models.deletion.CASCADE, related_name="parts", to="registry.run"
            ),
        ),
        migrations.AddField(
            model_name="largeday",
            name="run",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.CASCADE, related_name="large_days", to="registry.run"
            ),
        ),
        migrations.AddField(
            model_name="exchangefile",
            name="run",
            field=models.ForeignKey(
                help_text="That it reports",
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="files",
                to="registry.run",
            ),
        ),
        migrations.AddField(
            model_name="dispatch",
            name="run",
            field=models.ForeignKey(
                db_index=False,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="dispatches",
                to="registry.run",
            ),
        ),
        migrations.AddField(
            model_name="cappedday",
            name="run",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.CASCADE, related_name="capped_days", to="registry.run"
            ),
        ),
        migrations.AddField(
            model_name="transfer",
            name="freeze",
            field=models.ForeignKey(
                help_text="The freeze whose authority ordered it",
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                to="registry.freeze",
            ),
        ),
        migrations.AddField(
            model_name="transfer",
            name="source",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.PROTECT, related_name="transfers_out", to="registry.position"
            ),
        ),
        migrations.AddField(
            model_name="transfer",
            name="target",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.PROTECT, related_name="transfers_in", to="registry.position"
            ),
        ),
        migrations.AddField(
            model_name="instruction",
            name="transfer",
            field=models.OneToOneField(
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="instruction",
                to="registry.transfer",
            ),
        ),
        migrations.AddField(
            model_name="instalment",
            name="plan",
            field=models.ForeignKey(
                db_index=False,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="instalments",
                to="registry.plan",
            ),
        ),
        migrations.AddIndex(
            model_name="payment",
            index=models.Index(fields=["trade_date", "account"], name="payment_by_day"),
        ),
        migrations.AddIndex(
            model_name="payment",
            index=models.Index(
                condition=models.Q(("received_at", None)), fields=["trade_date", "application"], name="payment_awaited"
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="payment",
            trigger=pgtrigger.compiler.Trigger(
                name="keep",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION 'pgtrigger: Cannot delete rows from % table', TG_TABLE_NAME;",
                    hash="7caab000e35e681f9fb8015047f88928dc7034be",
                    operation="DELETE",
                    pgid="pgtrigger_keep_42e2e",
                    table="registry_payment",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="assessment",
            trigger=pgtrigger.compiler.Trigger(
                name="keep",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION 'pgtrigger: Cannot update or delete rows from % table', TG_TABLE_NAME;",
                    hash="d5c91e8bb2902cb3a6dcc97cf98fe5d56a2f93d7",
                    operation="UPDATE OR DELETE",
                    pgid="pgtrigger_keep_ef97a",
                    table="registry_assessment",
                    when="BEFORE",
                ),
            ),
        ),
        migrations.AddIndex(
            model_name="confirmation",
            index=models.Index(fields=["application"], name="confirmation_by_application"),
        ),
        migrations.AddIndex(
            model_name="confirmation",
            index=models.Index(
                condition=models.Q(("status", "accepted")), fields=["share_class", "account"], name="subscriptions"
            ),
        ),
        migrations.AddIndex(
            model_name="confirmation",
            index=models.Index(
                condition=models.Q(("type", "dividend_method")),
                fields=["share_class", "account"],
                name="method_choices",
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="confirmation",
            trigger=pgtrigger.compiler.Trigger(
                name="no_late_rows",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="\n        IF EXISTS (SELECT FROM registry_posting WHERE posted_at IS NOT NULL\n                   AND id = ANY (ARRAY(SELECT DISTINCT posting_id FROM touched))) THEN\n            RAISE EXCEPTION 'Rows of a posted batch in % cannot be added to or deleted', TG_TABLE_NAME;\n        END IF;\n        RETURN NULL;\n    ",
                    hash="f50616be71c0740701cfc898c114c879f95a8896",
                    level="STATEMENT",
                    operation="INSERT",
                    pgid="pgtrigger_no_late_rows_32ace",
                    referencing="REFERENCING NEW TABLE AS touched ",
                    table="registry_confirmation",
                    when="AFTER",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="confirmation",
            trigger=pgtrigger.compiler.Trigger(
                name="keep_posted",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="\n        IF EXISTS (SELECT FROM registry_posting WHERE posted_at IS NOT NULL\n                   AND id = ANY (ARRAY(SELECT DISTINCT posting_id FROM touched))) THEN\n            RAISE EXCEPTION 'Rows of a posted batch in % cannot be added to or deleted', TG_TABLE_NAME;\n        END IF;\n        RETURN NULL;\n    ",
                    hash="b9306d57a3cd3f780caf9ec8a6a3e5f243e27499",
                    level="STATEMENT",
                    operation="DELETE",
                    pgid="pgtrigger_keep_posted_5dcc4",
                    referencing="REFERENCING OLD TABLE AS touched ",
                    table="registry_confirmation",
                    when="AFTER",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="confirmation",
            trigger=pgtrigger.compiler.Trigger(
                name="no_change",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION 'pgtrigger: Cannot update rows from % table', TG_TABLE_NAME;",
                    hash="ecc48198249daa7bb3df8837c8825c47ac797dec",
                    operation="UPDATE",
                    pgid="pgtrigger_no_change_06990",
                    table="registry_confirmation",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="confirmation",
            trigger=pgtrigger.compiler.Trigger(
                name="no_truncate",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="\n            IF EXISTS (SELECT FROM registry_posting WHERE posted_at IS NOT NULL) THEN\n                RAISE EXCEPTION 'Rows of a posted batch in % cannot be deleted', TG_TABLE_NAME;\n            END IF;\n            RETURN NULL;\n        ",
                    hash="b14f43612f2f02bebcd6f0f2f94c3c5012829281",
                    level="STATEMENT",
                    operation="TRUNCATE",
                    pgid="pgtrigger_no_truncate_5a1d1",
                    table="registry_confirmation",
                    when="AFTER",
                ),
            ),
        ),
        migrations.AddConstraint(
            model_name="decision",
            constraint=models.UniqueConstraint(fields=("trade_date", "fund"), name="one_decision_a_day"),
        ),
        migrations.AddIndex(
            model_name="deferral",
            index=models.Index(fields=["posting", "account"], name="deferral_by_account"),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="deferral",
            trigger=pgtrigger.compiler.Trigger(
                name="no_late_rows",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="\n        IF EXISTS (SELECT FROM registry_posting WHERE posted_at IS NOT NULL\n                   AND id = ANY (ARRAY(SELECT DISTINCT posting_id FROM touched))) THEN\n            RAISE EXCEPTION 'Rows of a posted batch in % cannot be added to or deleted', TG_TABLE_NAME;\n        END IF;\n        RETURN NULL;\n    ",
                    hash="025ae42f8e935b2145964d003e2aeaa00719fd36",
                    level="STATEMENT",
                    operation="INSERT",
                    pgid="pgtrigger_no_late_rows_54f9a",
                    referencing="REFERENCING NEW TABLE AS touched ",
                    table="registry_deferral",
                    when="AFTER",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="deferral",
            trigger=pgtrigger.compiler.Trigger(
                name="keep_posted",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="\n        IF EXISTS (SELECT FROM registry_posting WHERE posted_at IS NOT NULL\n                   AND id = ANY (ARRAY(SELECT DISTINCT posting_id FROM touched))) THEN\n            RAISE EXCEPTION 'Rows of a posted batch in % cannot be added to or deleted', TG_TABLE_NAME;\n        END IF;\n        RETURN NULL;\n    ",
                    hash="021304b4436f8f91d614c3d9f2b37aea8f332faa",
                    level="STATEMENT",
                    operation="DELETE",
                    pgid="pgtrigger_keep_posted_c7563",
                    referencing="REFERENCING OLD TABLE AS touched ",
                    table="registry_deferral",
                    when="AFTER",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="deferral",
            trigger=pgtrigger.compiler.Trigger(
                name="no_change",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION 'pgtrigger: Cannot update rows from % table', TG_TABLE_NAME;",
                    hash="e2e1180c40fe0beda171e4d95c8ceac6eb68d59f",
                    operation="UPDATE",
                    pgid="pgtrigger_no_change_91778",
                    table="registry_deferral",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="deferral",
            trigger=pgtrigger.compiler.Trigger(
                name="no_truncate",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="\n            IF EXISTS (SELECT FROM registry_posting WHERE posted_at IS NOT NULL) THEN\n                RAISE EXCEPTION 'Rows of a posted batch in % cannot be deleted', TG_TABLE_NAME;\n            END IF;\n            RETURN NULL;\n        ",
                    hash="cefc010a6dd6dfd6f6b59894e262212f63766dcc",
                    level="STATEMENT",
                    operation="TRUNCATE",
                    pgid="pgtrigger_no_truncate_290a9",
                    table="registry_deferral",
                    when="AFTER",
                ),
            ),
        ),
        migrations.AddIndex(
            model_name="difference",
            index=models.Index(fields=["correction", "account"], name="difference_by_account"),
        ),
        migrations.AddConstraint(
            model_name="arrival",
            constraint=models.UniqueConstraint(
                fields=("trade_date", "distributor", "share_class", "to_class", "type"), name="one_running_total"
            ),
        ),
        migrations.AddIndex(
            model_name="application",
            index=models.Index(fields=["trade_date", "account"], name="application_by_day"),
        ),
        migrations.AddIndex(
            model_name="application",
            index=models.Index(fields=["account"], name="application_by_account"),
        ),
        migrations.AddConstraint(
            model_name="application",
            constraint=models.UniqueConstraint(fields=("distributor", "serial"), name="one_application_an_id"),
        ),
        migrations.AddConstraint(
            model_name="application",
            constraint=models.CheckConstraint(condition=models.Q(("amount__gt", 0)), name="amount_above_zero"),
        ),
        migrations.AddConstraint(
            model_name="application",
            constraint=models.CheckConstraint(condition=models.Q(("shares__gt", 0)), name="shares_above_zero"),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="application",
            trigger=pgtrigger.compiler.Trigger(
                name="keep",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION 'pgtrigger: Cannot delete rows from % table', TG_TABLE_NAME;",
                    hash="246deed70eecb7fb18068dc6c0b2f7d18467c6e9",
                    operation="DELETE",
                    pgid="pgtrigger_keep_badca",
                    table="registry_application",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="application",
            trigger=pgtrigger.compiler.Trigger(
                name="no_change",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    condition='WHEN (OLD."id" IS DISTINCT FROM (NEW."id") OR OLD."distributor_id" IS DISTINCT FROM (NEW."distributor_id") OR OLD."serial" IS DISTINCT FROM (NEW."serial") OR OLD."submitted_at" IS DISTINCT FROM (NEW."submitted_at") OR OLD."account" IS DISTINCT FROM (NEW."account") OR OLD."type" IS DISTINCT FROM (NEW."type") OR OLD."share_class" IS DISTINCT FROM (NEW."share_class") OR OLD."amount" IS DISTINCT FROM (NEW."amount") OR OLD."shares" IS DISTINCT FROM (NEW."shares") OR OLD."to_class" IS DISTINCT FROM (NEW."to_class") OR OLD."discount" IS DISTINCT FROM (NEW."discount") OR OLD."if_large" IS DISTINCT FROM (NEW."if_large") OR OLD."method" IS DISTINCT FROM (NEW."method") OR OLD."ref" IS DISTINCT FROM (NEW."ref") OR OLD."trading_account" IS DISTINCT FROM (NEW."trading_account") OR OLD."branch" IS DISTINCT FROM (NEW."branch") OR OLD."business_code" IS DISTINCT FROM (NEW."business_code") OR OLD."received_at" IS DISTINCT FROM (NEW."received_at"))',
                    func="RAISE EXCEPTION 'pgtrigger: Cannot update rows from % table', TG_TABLE_NAME;",
                    hash="124bf73eec8fb5dafe87dfb6f12f7e496dfd5911",
                    operation="UPDATE",
                    pgid="pgtrigger_no_change_77b8f",
                    table="registry_application",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="application",
            trigger=pgtrigger.compiler.Trigger(
                name="keep_trade_date",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="\n    IF new.trade_date < old.trade_date OR new.trade_date > old.trade_date AND (\n        NOT EXISTS (SELECT FROM funds_calendaryear WHERE old.trade_date = ANY (closures))\n        OR EXISTS (SELECT FROM registry_run WHERE state = 'posted' AND trade_date >= old.trade_date)\n    ) THEN\n        RAISE EXCEPTION 'Cannot update a trade date, but to move it on from a day that was closed before its run';\n    END IF;\n    RETURN new;\n",
                    hash="e920fff4941c57afe302376cc5a90533cd0b1c8c",
                    operation='UPDATE OF "trade_date"',
                    pgid="pgtrigger_keep_trade_date_dfec6",
                    table="registry_application",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="application",
            trigger=pgtrigger.compiler.Trigger(
                name="revise",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="\n            INSERT INTO registry_revision AS revision (id, number) VALUES (1, 1)\n            ON CONFLICT (id) DO UPDATE SET number = revision.number + 1;\n            RETURN NULL;\n        ",
                    hash="296abab5e6286455073779d22001a37e8cb92e71",
                    level="STATEMENT",
                    operation='UPDATE OF "interest"',
                    pgid="pgtrigger_revise_f4763",
                    table="registry_application",
                    when="AFTER",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="application",
            trigger=pgtrigger.compiler.Trigger(
                name="no_truncate",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="\n            IF EXISTS (SELECT FROM registry_posting WHERE posted_at IS NOT NULL) THEN\n                RAISE EXCEPTION 'Rows of a posted batch in % cannot be deleted', TG_TABLE_NAME;\n            END IF;\n            RETURN NULL;\n        ",
                    hash="fdfa8972ed39bae9d43b57477c91434753af82fa",
                    level="STATEMENT",
                    operation="TRUNCATE",
                    pgid="pgtrigger_no_truncate_af030",
                    table="registry_application",
                    when="AFTER",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="application",
            trigger=pgtrigger.compiler.Trigger(
                name="count_arrivals",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="\n    INSERT INTO registry_arrival AS so_far\n        (trade_date, distributor_id, share_class, to_class, type, applications, amount, shares, last_received_at)\n    SELECT trade_date, distributor_id, share_class, to_class, type,\n           count(*), coalesce(sum(amount), 0), coalesce(sum(shares), 0), max(received_at)\n    FROM arrived GROUP BY 1, 2, 3, 4, 5 ORDER BY 1, 2, 3, 4, 5\n    ON CONFLICT (trade_date, distributor_id, share_class, to_class, type) DO UPDATE\n    SET applications = so_far.applications + excluded.applications, amount = so_far.amount + excluded.amount,\n        shares = so_far.shares + excluded.shares, last_received_at = excluded.last_received_at;\n    RETURN NULL;\n",
                    hash="dd9e03b2a475a9bf1ec9a423ab93b8c4e999e08f",
                    level="STATEMENT",
                    operation="INSERT",
                    pgid="pgtrigger_count_arrivals_06abb",
                    referencing="REFERENCING NEW TABLE AS arrived ",
                    table="registry_application",
                    when="AFTER",
                ),
            ),
        ),
        migrations.AddConstraint(
            model_name="apikey",
            constraint=models.CheckConstraint(
                condition=models.Q(
                    models.Q(("distributor__isnull", False), ("kind", "distributor"), ("user__isnull", True)),
                    models.Q(
                        ("distributor__isnull", True), ("kind__in", ["investor", "staff"]), ("user__isnull", False)
                    ),
                    _connector="OR",
                ),
                name="one_owner_a_key",
            ),
        ),
        migrations.AddConstraint(
            model_name="agreement",
            constraint=models.UniqueConstraint(fields=("distributor", "share_class"), name="one_agreement"),
        ),
        migrations.AddConstraint(
            model_name="agreement",
            constraint=models.CheckConstraint(
                condition=models.Q(("discount__gte", 0), ("discount__lte", 1)), name="discount_up_to_one"
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="agreement",
            trigger=pgtrigger.compiler.Trigger(
                name="revise",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="\n            INSERT INTO registry_revision AS revision (id, number) VALUES (1, 1)\n            ON CONFLICT (id) DO UPDATE SET number = revision.number + 1;\n            RETURN NULL;\n        ",
                    hash="e4f8f4e97fb8d143ffe3bb7c2da163d78648ccb0",
                    level="STATEMENT",
                    operation="INSERT OR UPDATE OR DELETE",
                    pgid="pgtrigger_revise_01c58",
                    table="registry_agreement",
                    when="AFTER",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="agreement",
            trigger=pgtrigger.compiler.Trigger(
                name="new_edition",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="\n            DELETE FROM funds_editionmark WHERE mark IN (SELECT mark FROM funds_editionmark FOR UPDATE SKIP LOCKED);\n            INSERT INTO funds_editionmark VALUES (gen_random_uuid());\n            RETURN NULL;\n        ",
                    hash="eae3d628bb726849acb9dbcd5a4554b38370ba55",
                    level="STATEMENT",
                    operation="INSERT OR UPDATE OR DELETE",
                    pgid="pgtrigger_new_edition_50a3f",
                    table="registry_agreement",
                    when="AFTER",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="exchangepiece",
            trigger=pgtrigger.compiler.Trigger(
                name="keep",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION 'pgtrigger: Cannot update or delete rows from % table', TG_TABLE_NAME;",
                    hash="20f23ecee0438c0207715a53e73017b3131bbe59",
                    operation="UPDATE OR DELETE",
                    pgid="pgtrigger_keep_be989",
                    table="registry_exchangepiece",
                    when="BEFORE",
                ),
            ),
        ),
        migrations.AddConstraint(
            model_name="fundclose",
            constraint=models.UniqueConstraint(fields=("fund", "day"), name="one_close_a_day"),
        ),
        migrations.AddConstraint(
            model_name="issuedstatement",
            constraint=models.UniqueConstraint(fields=("account", "first_day", "last_day"), name="one_statement"),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="issuedstatement",
            trigger=pgtrigger.compiler.Trigger(
                name="keep",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION 'pgtrigger: Cannot update or delete rows from % table', TG_TABLE_NAME;",
                    hash="323d93371a39330cdb8595de2ef4fa6e65c16964",
                    operation="UPDATE OR DELETE",
                    pgid="pgtrigger_keep_f0d4f",
                    table="registry_issuedstatement",
                    when="BEFORE",
                ),
            ),
        ),
        migrations.AddConstraint(
            model_name="meeting",
            constraint=models.CheckConstraint(
                condition=models.Q(("record_on__lt", models.F("held_on"))), name="record_date_before_meeting"
            ),
        ),
        migrations.AddConstraint(
            model_name="meeting",
            constraint=models.UniqueConstraint(
                condition=models.Q(("called_off_on", None)), fields=("follows",), name="one_second_meeting"
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="meeting",
            trigger=pgtrigger.compiler.Trigger(
                name="keep",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION 'pgtrigger: Cannot delete rows from % table', TG_TABLE_NAME;",
                    hash="9c365929fe3935a582d1ab25fad241e13c309fe7",
                    operation="DELETE",
                    pgid="pgtrigger_keep_3fa63",
                    table="registry_meeting",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="meeting",
            trigger=pgtrigger.compiler.Trigger(
                name="keep_ended",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    condition="WHEN (old.decided_on IS NOT NULL OR old.called_off_on IS NOT NULL)",
                    func="RAISE EXCEPTION 'pgtrigger: Cannot update rows from % table', TG_TABLE_NAME;",
                    hash="0ccde489aceef2b032a4d1e1f303f43f6fcf058d",
                    operation="UPDATE",
                    pgid="pgtrigger_keep_ended_27311",
                    table="registry_meeting",
                    when="BEFORE",
                ),
            ),
        ),
        migrations.AddIndex(
            model_name="ballot",
            index=models.Index(fields=["meeting", "account"], name="ballot_by_account"),
        ),
        migrations.AddConstraint(
            model_name="ballot",
            constraint=models.UniqueConstraint(
                condition=models.Q(("set_aside_at", None)),
                fields=("meeting", "account", "reference"),
                name="one_ballot_a_paper",
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="ballot",
            trigger=pgtrigger.compiler.Trigger(
                name="keep",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION 'pgtrigger: Cannot delete rows from % table', TG_TABLE_NAME;",
                    hash="b08b5ed01581abda02e73dda04a77637f6585201",
                    operation="DELETE",
                    pgid="pgtrigger_keep_f8c01",
                    table="registry_ballot",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="ballot",
            trigger=pgtrigger.compiler.Trigger(
                name="keep_cast",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    condition='WHEN (OLD."id" IS DISTINCT FROM (NEW."id") OR OLD."meeting_id" IS DISTINCT FROM (NEW."meeting_id") OR OLD."account_id" IS DISTINCT FROM (NEW."account_id") OR OLD."channel" IS DISTINCT FROM (NEW."channel") OR OLD."proxy" IS DISTINCT FROM (NEW."proxy") OR OLD."reference" IS DISTINCT FROM (NEW."reference") OR OLD."received_on" IS DISTINCT FROM (NEW."received_on") OR OLD."choices" IS DISTINCT FROM (NEW."choices") OR OLD."main_votes" IS DISTINCT FROM (NEW."main_votes") OR OLD."side_votes" IS DISTINCT FROM (NEW."side_votes") OR OLD."entered_by_id" IS DISTINCT FROM (NEW."entered_by_id") OR OLD."entered_at" IS DISTINCT FROM (NEW."entered_at"))',
                    func="RAISE EXCEPTION 'pgtrigger: Cannot update rows from % table', TG_TABLE_NAME;",
                    hash="d229e5638595d27883257638d2e5727e5dec7a8d",
                    operation="UPDATE",
                    pgid="pgtrigger_keep_cast_038ec",
                    table="registry_ballot",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="ballot",
            trigger=pgtrigger.compiler.Trigger(
                name="keep_set_aside",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    condition='WHEN (OLD."set_aside_at" IS NOT NULL)',
                    func="RAISE EXCEPTION 'pgtrigger: Cannot update rows from % table', TG_TABLE_NAME;",
                    hash="6ccbf4b468ff7f8382fe60ca6aba1bcc0cc294d1",
                    operation="UPDATE",
                    pgid="pgtrigger_keep_set_aside_f3bc1",
                    table="registry_ballot",
                    when="BEFORE",
                ),
            ),
        ),
        migrations.AddConstraint(
            model_name="meetingitem",
            constraint=models.UniqueConstraint(fields=("meeting", "number"), name="one_item_a_number"),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="meetingitem",
            trigger=pgtrigger.compiler.Trigger(
                name="keep",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION 'pgtrigger: Cannot update or delete rows from % table', TG_TABLE_NAME;",
                    hash="66edee20a155a205700e605b18e647d3924f1cdc",
                    operation="UPDATE OR DELETE",
                    pgid="pgtrigger_keep_15179",
                    table="registry_meetingitem",
                    when="BEFORE",
                ),
            ),
        ),
        migrations.AddIndex(
            model_name="message",
            index=models.Index(fields=["account", "dated_on", "id"], name="message_by_day"),
        ),
        migrations.AddIndex(
            model_name="message",
            index=models.Index(condition=models.Q(("read_at", None)), fields=["account"], name="message_unread"),
        ),
        migrations.AddConstraint(
            model_name="message",
            constraint=models.UniqueConstraint(fields=("account", "key"), name="one_message_an_event"),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="movement",
            trigger=pgtrigger.compiler.Trigger(
                name="no_late_rows",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="\n        IF EXISTS (SELECT FROM registry_posting WHERE posted_at IS NOT NULL\n                   AND id = ANY (ARRAY(SELECT DISTINCT posting_id FROM touched))) THEN\n            RAISE EXCEPTION 'Rows of a posted batch in % cannot be added to or deleted', TG_TABLE_NAME;\n        END IF;\n        RETURN NULL;\n    ",
                    hash="e85b4c5d42e99b22d3795c576a906960d1d66816",
                    level="STATEMENT",
                    operation="INSERT",
                    pgid="pgtrigger_no_late_rows_d2ec7",
                    referencing="REFERENCING NEW TABLE AS touched ",
                    table="registry_movement",
                    when="AFTER",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="movement",
            trigger=pgtrigger.compiler.Trigger(
                name="keep_posted",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="\n        IF EXISTS (SELECT FROM registry_posting WHERE posted_at IS NOT NULL\n                   AND id = ANY (ARRAY(SELECT DISTINCT posting_id FROM touched))) THEN\n            RAISE EXCEPTION 'Rows of a posted batch in % cannot be added to or deleted', TG_TABLE_NAME;\n        END IF;\n        RETURN NULL;\n    ",
                    hash="a390e487331d8c8d49ea141b92bb384fe026e811",
                    level="STATEMENT",
                    operation="DELETE",
                    pgid="pgtrigger_keep_posted_2b9b5",
                    referencing="REFERENCING OLD TABLE AS touched ",
                    table="registry_movement",
                    when="AFTER",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="movement",
            trigger=pgtrigger.compiler.Trigger(
                name="no_change",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION 'pgtrigger: Cannot update rows from % table', TG_TABLE_NAME;",
                    hash="db93b6e5e7767a515b9e888da19240f4f19b68b1",
                    operation="UPDATE",
                    pgid="pgtrigger_no_change_97865",
                    table="registry_movement",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="movement",
            trigger=pgtrigger.compiler.Trigger(
                name="no_truncate",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="\n            IF EXISTS (SELECT FROM registry_posting WHERE posted_at IS NOT NULL) THEN\n                RAISE EXCEPTION 'Rows of a posted batch in % cannot be deleted', TG_TABLE_NAME;\n            END IF;\n            RETURN NULL;\n        ",
                    hash="f9e853c6721b019edd344489deaaa35b0e99dd19",
                    level="STATEMENT",
                    operation="TRUNCATE",
                    pgid="pgtrigger_no_truncate_0c848",
                    table="registry_movement",
                    when="AFTER",
                ),
            ),
        ),
        migrations.AddConstraint(
            model_name="plan",
            constraint=models.CheckConstraint(condition=models.Q(("amount__gt", 0)), name="plan_amount_above_zero"),
        ),
        migrations.AddConstraint(
            model_name="plan",
            constraint=models.CheckConstraint(
                condition=models.Q(
                    models.Q(("next_due_on__isnull", False), ("state", "active")),
                    models.Q(models.Q(("state", "active"), _negated=True), ("next_due_on__isnull", True)),
                    _connector="OR",
                ),
                name="only_an_active_plan_falls_due",
            ),
        ),
        migrations.AddIndex(
            model_name="position",
            index=models.Index(fields=["share_class", "account", "distributor"], name="position_by_class"),
        ),
        migrations.AddConstraint(
            model_name="position",
            constraint=models.UniqueConstraint(fields=("account", "distributor", "share_class"), name="one_position"),
        ),
        migrations.AddConstraint(
            model_name="position",
            constraint=models.CheckConstraint(condition=models.Q(("shares__gte", 0)), name="position_not_negative"),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="position",
            trigger=pgtrigger.compiler.Trigger(
                name="keep",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION 'pgtrigger: Cannot delete rows from % table', TG_TABLE_NAME;",
                    hash="26f0881a01dc0cbd03057a8309eca4ffa274a16f",
                    operation="DELETE",
                    pgid="pgtrigger_keep_d3b93",
                    table="registry_position",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="position",
            trigger=pgtrigger.compiler.Trigger(
                name="keep_owner",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func='RAISE EXCEPTION \'pgtrigger: Cannot update of "id", "account_id", "distributor_id", "share_class_id" rows from % table\', TG_TABLE_NAME;',
                    hash="28d9cadf8103540de11de06acbc117e2b018a327",
                    operation='UPDATE OF "id", "account_id", "distributor_id", "share_class_id"',
                    pgid="pgtrigger_keep_owner_d7aab",
                    table="registry_position",
                    when="BEFORE",
                ),
            ),
        ),
        migrations.AddConstraint(
            model_name="lot",
            constraint=models.CheckConstraint(condition=models.Q(("shares__gt", 0)), name="lot_above_zero"),
        ),
        migrations.AddIndex(
            model_name="freezegain",
            index=models.Index(fields=["freeze"], name="gain_by_freeze"),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="freezegain",
            trigger=pgtrigger.compiler.Trigger(
                name="no_late_rows",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="\n        IF EXISTS (SELECT FROM registry_posting WHERE posted_at IS NOT NULL\n                   AND id = ANY (ARRAY(SELECT DISTINCT posting_id FROM touched))) THEN\n            RAISE EXCEPTION 'Rows of a posted batch in % cannot be added to or deleted', TG_TABLE_NAME;\n        END IF;\n        RETURN NULL;\n    ",
                    hash="75cd32b78dad43008f2f0c42d0b888f8c4b9530b",
                    level="STATEMENT",
                    operation="INSERT",
                    pgid="pgtrigger_no_late_rows_2947c",
                    referencing="REFERENCING NEW TABLE AS touched ",
                    table="registry_freezegain",
                    when="AFTER",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="freezegain",
            trigger=pgtrigger.compiler.Trigger(
                name="keep_posted",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="\n        IF EXISTS (SELECT FROM registry_posting WHERE posted_at IS NOT NULL\n                   AND id = ANY (ARRAY(SELECT DISTINCT posting_id FROM touched))) THEN\n            RAISE EXCEPTION 'Rows of a posted batch in % cannot be added to or deleted', TG_TABLE_NAME;\n        END IF;\n        RETURN NULL;\n    ",
                    hash="5df55934ea4fcbb88f65dc062c52d8a62dc7994e",
                    level="STATEMENT",
                    operation="DELETE",
                    pgid="pgtrigger_keep_posted_4d469",
                    referencing="REFERENCING OLD TABLE AS touched ",
                    table="registry_freezegain",
                    when="AFTER",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="freezegain",
            trigger=pgtrigger.compiler.Trigger(
                name="no_change",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION 'pgtrigger: Cannot update rows from % table', TG_TABLE_NAME;",
                    hash="9f7b62910c5f978e92985f8be7337ff7ed43c231",
                    operation="UPDATE",
                    pgid="pgtrigger_no_change_aca96",
                    table="registry_freezegain",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="freezegain",
            trigger=pgtrigger.compiler.Trigger(
                name="no_truncate",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="\n            IF EXISTS (SELECT FROM registry_posting WHERE posted_at IS NOT NULL) THEN\n                RAISE EXCEPTION 'Rows of a posted batch in % cannot be deleted', TG_TABLE_NAME;\n            END IF;\n            RETURN NULL;\n        ",
                    hash="376361b0a29b2531c7a9866eb67a9f25f2638114",
                    level="STATEMENT",
                    operation="TRUNCATE",
                    pgid="pgtrigger_no_truncate_f8c42",
                    table="registry_freezegain",
                    when="AFTER",
                ),
            ),
        ),
        migrations.AddConstraint(
            model_name="freeze",
            constraint=models.CheckConstraint(
                condition=models.Q(
                    models.Q(("position", None), ("shares", None)),
                    models.Q(("position__isnull", False), ("shares__isnull", False)),
                    _connector="OR",
                ),
                name="shares_of_a_position",
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="freeze",
            trigger=pgtrigger.compiler.Trigger(
                name="keep",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION 'pgtrigger: Cannot delete rows from % table', TG_TABLE_NAME;",
                    hash="f2e130ef90bca1a8f934b800fcbaca1e0253cadc",
                    operation="DELETE",
                    pgid="pgtrigger_keep_9dc80",
                    table="registry_freeze",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="freeze",
            trigger=pgtrigger.compiler.Trigger(
                name="revise",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="\n            INSERT INTO registry_revision AS revision (id, number) VALUES (1, 1)\n            ON CONFLICT (id) DO UPDATE SET number = revision.number + 1;\n            RETURN NULL;\n        ",
                    hash="b9cc1750a107ff586ae202c8d49bce1d67e39060",
                    level="STATEMENT",
                    operation="INSERT OR UPDATE OR DELETE",
                    pgid="pgtrigger_revise_19396",
                    table="registry_freeze",
                    when="AFTER",
                ),
            ),
        ),
        migrations.AddIndex(
            model_name="entry",
            index=models.Index(fields=["position"], name="entry_by_position"),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="entry",
            trigger=pgtrigger.compiler.Trigger(
                name="no_late_rows",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="\n        IF EXISTS (SELECT FROM registry_posting WHERE posted_at IS NOT NULL\n                   AND id = ANY (ARRAY(SELECT DISTINCT posting_id FROM touched))) THEN\n            RAISE EXCEPTION 'Rows of a posted batch in % cannot be added to or deleted', TG_TABLE_NAME;\n        END IF;\n        RETURN NULL;\n    ",
                    hash="b0ad1ef8bdff5bb62e8ae830c0776620af319857",
                    level="STATEMENT",
                    operation="INSERT",
                    pgid="pgtrigger_no_late_rows_fa4b1",
                    referencing="REFERENCING NEW TABLE AS touched ",
                    table="registry_entry",
                    when="AFTER",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="entry",
            trigger=pgtrigger.compiler.Trigger(
                name="keep_posted",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="\n        IF EXISTS (SELECT FROM registry_posting WHERE posted_at IS NOT NULL\n                   AND id = ANY (ARRAY(SELECT DISTINCT posting_id FROM touched))) THEN\n            RAISE EXCEPTION 'Rows of a posted batch in % cannot be added to or deleted', TG_TABLE_NAME;\n        END IF;\n        RETURN NULL;\n    ",
                    hash="ca100ea038e10528d872f27b0f22580e5504e794",
                    level="STATEMENT",
                    operation="DELETE",
                    pgid="pgtrigger_keep_posted_c4d4f",
                    referencing="REFERENCING OLD TABLE AS touched ",
                    table="registry_entry",
                    when="AFTER",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="entry",
            trigger=pgtrigger.compiler.Trigger(
                name="no_change",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION 'pgtrigger: Cannot update rows from % table', TG_TABLE_NAME;",
                    hash="394ff311182a0ca51641659c432a18a875245c9e",
                    operation="UPDATE",
                    pgid="pgtrigger_no_change_e6182",
                    table="registry_entry",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="entry",
            trigger=pgtrigger.compiler.Trigger(
                name="no_truncate",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="\n            IF EXISTS (SELECT FROM registry_posting WHERE posted_at IS NOT NULL) THEN\n                RAISE EXCEPTION 'Rows of a posted batch in % cannot be deleted', TG_TABLE_NAME;\n            END IF;\n            RETURN NULL;\n        ",
                    hash="d67ef4f4fbc3370e4e67caa6c2523045caa8e921",
                    level="STATEMENT",
                    operation="TRUNCATE",
                    pgid="pgtrigger_no_truncate_08c22",
                    table="registry_entry",
                    when="AFTER",
                ),
            ),
        ),
        migrations.AddIndex(
            model_name="dividend",
            index=models.Index(fields=["position"], name="dividend_by_position"),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="dividend",
            trigger=pgtrigger.compiler.Trigger(
                name="no_late_rows",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="\n        IF EXISTS (SELECT FROM registry_posting WHERE posted_at IS NOT NULL\n                   AND id = ANY (ARRAY(SELECT DISTINCT posting_id FROM touched))) THEN\n            RAISE EXCEPTION 'Rows of a posted batch in % cannot be added to or deleted', TG_TABLE_NAME;\n        END IF;\n        RETURN NULL;\n    ",
                    hash="c2643b405ffc93cd73a3e66788b9a8c528762843",
                    level="STATEMENT",
                    operation="INSERT",
                    pgid="pgtrigger_no_late_rows_f778f",
                    referencing="REFERENCING NEW TABLE AS touched ",
                    table="registry_dividend",
                    when="AFTER",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="dividend",
            trigger=pgtrigger.compiler.Trigger(
                name="keep_posted",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="\n        IF EXISTS (SELECT FROM registry_posting WHERE posted_at IS NOT NULL\n                   AND id = ANY (ARRAY(SELECT DISTINCT posting_id FROM touched))) THEN\n            RAISE EXCEPTION 'Rows of a posted batch in % cannot be added to or deleted', TG_TABLE_NAME;\n        END IF;\n        RETURN NULL;\n    ",
                    hash="e1076f334c61589cb65062a65c6ab1445032983e",
                    level="STATEMENT",
                    operation="DELETE",
                    pgid="pgtrigger_keep_posted_f045f",
                    referencing="REFERENCING OLD TABLE AS touched ",
                    table="registry_dividend",
                    when="AFTER",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="dividend",
            trigger=pgtrigger.compiler.Trigger(
                name="no_change",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION 'pgtrigger: Cannot update rows from % table', TG_TABLE_NAME;",
                    hash="04b37ccd97bce4076cf87688bd63cdeb78eaf1f2",
                    operation="UPDATE",
                    pgid="pgtrigger_no_change_d44f5",
                    table="registry_dividend",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="dividend",
            trigger=pgtrigger.compiler.Trigger(
                name="no_truncate",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="\n            IF EXISTS (SELECT FROM registry_posting WHERE posted_at IS NOT NULL) THEN\n                RAISE EXCEPTION 'Rows of a posted batch in % cannot be deleted', TG_TABLE_NAME;\n            END IF;\n            RETURN NULL;\n        ",
                    hash="308bec1b4be74b04e6645345d32d78ed66139c63",
                    level="STATEMENT",
                    operation="TRUNCATE",
                    pgid="pgtrigger_no_truncate_1ae35",
                    table="registry_dividend",
                    when="AFTER",
                ),
            ),
        ),
        migrations.AddIndex(
            model_name="classchange",
            index=models.Index(fields=["position"], name="class_change_by_position"),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="classchange",
            trigger=pgtrigger.compiler.Trigger(
                name="no_late_rows",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="\n        IF EXISTS (SELECT FROM registry_posting WHERE posted_at IS NOT NULL\n                   AND id = ANY (ARRAY(SELECT DISTINCT posting_id FROM touched))) THEN\n            RAISE EXCEPTION 'Rows of a posted batch in % cannot be added to or deleted', TG_TABLE_NAME;\n        END IF;\n        RETURN NULL;\n    ",
                    hash="72f7e798606ec8e440e0882a6c609e0d656fddc1",
                    level="STATEMENT",
                    operation="INSERT",
                    pgid="pgtrigger_no_late_rows_6e948",
                    referencing="REFERENCING NEW TABLE AS touched ",
                    table="registry_classchange",
                    when="AFTER",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="classchange",
            trigger=pgtrigger.compiler.Trigger(
                name="keep_posted",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="\n        IF EXISTS (SELECT FROM registry_posting WHERE posted_at IS NOT NULL\n                   AND id = ANY (ARRAY(SELECT DISTINCT posting_id FROM touched))) THEN\n            RAISE EXCEPTION 'Rows of a posted batch in % cannot be added to or deleted', TG_TABLE_NAME;\n        END IF;\n        RETURN NULL;\n    ",
                    hash="2179beeffce8d62f9361bdbdcf9f8adb83e3c621",
                    level="STATEMENT",
                    operation="DELETE",
                    pgid="pgtrigger_keep_posted_35a18",
                    referencing="REFERENCING OLD TABLE AS touched ",
                    table="registry_classchange",
                    when="AFTER",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="classchange",
            trigger=pgtrigger.compiler.Trigger(
                name="no_change",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION 'pgtrigger: Cannot update rows from % table', TG_TABLE_NAME;",
                    hash="5892131bcfb7eba9c50e6ae175234706cb34b80e",
                    operation="UPDATE",
                    pgid="pgtrigger_no_change_7b0b5",
                    table="registry_classchange",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="classchange",
            trigger=pgtrigger.compiler.Trigger(
                name="no_truncate",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="\n            IF EXISTS (SELECT FROM registry_posting WHERE posted_at IS NOT NULL) THEN\n                RAISE EXCEPTION 'Rows of a posted batch in % cannot be deleted', TG_TABLE_NAME;\n            END IF;\n            RETURN NULL;\n        ",
                    hash="f622e093c94e7555e88718e8a166627a0f1272bc",
                    level="STATEMENT",
                    operation="TRUNCATE",
                    pgid="pgtrigger_no_truncate_0afcb",
                    table="registry_classchange",
                    when="AFTER",
                ),
            ),
        ),
        migrations.AddIndex(
            model_name="adjustmentline",
            index=models.Index(fields=["position"], name="adjustment_line_by_position"),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="adjustmentline",
            trigger=pgtrigger.compiler.Trigger(
                name="no_late_rows",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="\n        IF EXISTS (SELECT FROM registry_posting WHERE posted_at IS NOT NULL\n                   AND id = ANY (ARRAY(SELECT DISTINCT posting_id FROM touched))) THEN\n            RAISE EXCEPTION 'Rows of a posted batch in % cannot be added to or deleted', TG_TABLE_NAME;\n        END IF;\n        RETURN NULL;\n    ",
                    hash="06fab49a167fad0ddbf02416fa9f56392c853ee3",
                    level="STATEMENT",
                    operation="INSERT",
                    pgid="pgtrigger_no_late_rows_efb40",
                    referencing="REFERENCING NEW TABLE AS touched ",
                    table="registry_adjustmentline",
                    when="AFTER",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="adjustmentline",
            trigger=pgtrigger.compiler.Trigger(
                name="keep_posted",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="\n        IF EXISTS (SELECT FROM registry_posting WHERE posted_at IS NOT NULL\n                   AND id = ANY (ARRAY(SELECT DISTINCT posting_id FROM touched))) THEN\n            RAISE EXCEPTION 'Rows of a posted batch in % cannot be added to or deleted', TG_TABLE_NAME;\n        END IF;\n        RETURN NULL;\n    ",
                    hash="19e0239f7779d2d2c01a7b008d3dca2b344f96fd",
                    level="STATEMENT",
                    operation="DELETE",
                    pgid="pgtrigger_keep_posted_8eb96",
                    referencing="REFERENCING OLD TABLE AS touched ",
                    table="registry_adjustmentline",
                    when="AFTER",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="adjustmentline",
            trigger=pgtrigger.compiler.Trigger(
                name="no_change",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION 'pgtrigger: Cannot update rows from % table', TG_TABLE_NAME;",
                    hash="b665158337ae14cc2c289de3e3aee34f80c768ec",
                    operation="UPDATE",
                    pgid="pgtrigger_no_change_b5034",
                    table="registry_adjustmentline",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="adjustmentline",
            trigger=pgtrigger.compiler.Trigger(
                name="no_truncate",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="\n            IF EXISTS (SELECT FROM registry_posting WHERE posted_at IS NOT NULL) THEN\n                RAISE EXCEPTION 'Rows of a posted batch in % cannot be deleted', TG_TABLE_NAME;\n            END IF;\n            RETURN NULL;\n        ",
                    hash="e9c3ecc4a8116f0cf947b0eb47cc5bdbc64a0666",
                    level="STATEMENT",
                    operation="TRUNCATE",
                    pgid="pgtrigger_no_truncate_3bd2a",
                    table="registry_adjustmentline",
                    when="AFTER",
                ),
            ),
        ),
        migrations.AddIndex(
            model_name="accrual",
            index=models.Index(fields=["position"], name="accrual_by_position"),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="accrual",
            trigger=pgtrigger.compiler.Trigger(
                name="no_late_rows",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="\n        IF EXISTS (SELECT FROM registry_posting WHERE posted_at IS NOT NULL\n                   AND id = ANY (ARRAY(SELECT DISTINCT posting_id FROM touched))) THEN\n            RAISE EXCEPTION 'Rows of a posted batch in % cannot be added to or deleted', TG_TABLE_NAME;\n        END IF;\n        RETURN NULL;\n    ",
                    hash="b9062705d9226e72d5cfda9aa5fd9c7f692da094",
                    level="STATEMENT",
                    operation="INSERT",
                    pgid="pgtrigger_no_late_rows_7f84f",
                    referencing="REFERENCING NEW TABLE AS touched ",
                    table="registry_accrual",
                    when="AFTER",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="accrual",
            trigger=pgtrigger.compiler.Trigger(
                name="keep_posted",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="\n        IF EXISTS (SELECT FROM registry_posting WHERE posted_at IS NOT NULL\n                   AND id = ANY (ARRAY(SELECT DISTINCT posting_id FROM touched))) THEN\n            RAISE EXCEPTION 'Rows of a posted batch in % cannot be added to or deleted', TG_TABLE_NAME;\n        END IF;\n        RETURN NULL;\n    ",
                    hash="a014f4b0135aa1434851075c2d7efedd78f5f650",
                    level="STATEMENT",
                    operation="DELETE",
                    pgid="pgtrigger_keep_posted_bba1b",
                    referencing="REFERENCING OLD TABLE AS touched ",
                    table="registry_accrual",
                    when="AFTER",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="accrual",
            trigger=pgtrigger.compiler.Trigger(
                name="no_change",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION 'pgtrigger: Cannot update rows from % table', TG_TABLE_NAME;",
                    hash="36366e645f57188cbba132fc0d720bea2558a5aa",
                    operation="UPDATE",
                    pgid="pgtrigger_no_change_e16e9",
                    table="registry_accrual",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="accrual",
            trigger=pgtrigger.compiler.Trigger(
                name="no_truncate",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="\n            IF EXISTS (SELECT FROM registry_posting WHERE posted_at IS NOT NULL) THEN\n                RAISE EXCEPTION 'Rows of a posted batch in % cannot be deleted', TG_TABLE_NAME;\n            END IF;\n            RETURN NULL;\n        ",
                    hash="37b0400e5f186846f63a1b27f690ce9a6c81c874",
                    level="STATEMENT",
                    operation="TRUNCATE",
                    pgid="pgtrigger_no_truncate_417e8",
                    table="registry_accrual",
                    when="AFTER",
                ),
            ),
        ),
        migrations.AddIndex(
            model_name="question",
            index=models.Index(condition=models.Q(("answered_at", None)), fields=["id"], name="question_waiting"),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="question",
            trigger=pgtrigger.compiler.Trigger(
                name="keep",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION 'pgtrigger: Cannot delete rows from % table', TG_TABLE_NAME;",
                    hash="96ce87f20ffcba9b0ba5acf209ad868d7791e1c3",
                    operation="DELETE",
                    pgid="pgtrigger_keep_c3547",
                    table="registry_question",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="question",
            trigger=pgtrigger.compiler.Trigger(
                name="keep_asked",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    condition='WHEN (OLD."account_id" IS DISTINCT FROM (NEW."account_id") OR OLD."kind" IS DISTINCT FROM (NEW."kind") OR OLD."text" IS DISTINCT FROM (NEW."text") OR OLD."asked_at" IS DISTINCT FROM (NEW."asked_at"))',
                    func="RAISE EXCEPTION 'pgtrigger: Cannot update rows from % table', TG_TABLE_NAME;",
                    hash="ce5d5d6c5640a2b830c1bc436769b037bb1bdc00",
                    operation="UPDATE",
                    pgid="pgtrigger_keep_asked_266bc",
                    table="registry_question",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="question",
            trigger=pgtrigger.compiler.Trigger(
                name="keep_answered",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    condition='WHEN (OLD."answered_at" IS NOT NULL)',
                    func="RAISE EXCEPTION 'pgtrigger: Cannot update rows from % table', TG_TABLE_NAME;",
                    hash="87a6d940664bdaf4ea0ead89ddb7ed0f9acc78bc",
                    operation="UPDATE",
                    pgid="pgtrigger_keep_answered_28e2e",
                    table="registry_question",
                    when="BEFORE",
                ),
            ),
        ),
        migrations.AddIndex(
            model_name="riskconsent",
            index=models.Index(fields=["account", "serial"], name="consent_by_order"),
        ),
        migrations.AddConstraint(
            model_name="riskconsent",
            constraint=models.CheckConstraint(
                condition=models.Q(("serial", ""), ("plan__isnull", True), _connector="XOR"),
                name="consent_to_order_or_plan",
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="riskconsent",
            trigger=pgtrigger.compiler.Trigger(
                name="keep",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION 'pgtrigger: Cannot update or delete rows from % table', TG_TABLE_NAME;",
                    hash="d29a847a14a5641755d007117a68c4cd232b709a",
                    operation="UPDATE OR DELETE",
                    pgid="pgtrigger_keep_c6923",
                    table="registry_riskconsent",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="seal",
            trigger=pgtrigger.compiler.Trigger(
                name="keep",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION 'pgtrigger: Cannot update or delete rows from % table', TG_TABLE_NAME;",
                    hash="33b7e35c383313a76084a711b7f731a508c12b1a",
                    operation="UPDATE OR DELETE",
                    pgid="pgtrigger_keep_398fa",
                    table="registry_seal",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="seal",
            trigger=pgtrigger.compiler.Trigger(
                name="no_truncate",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="\n            IF EXISTS (SELECT FROM registry_posting WHERE posted_at IS NOT NULL) THEN\n                RAISE EXCEPTION 'Rows of a posted batch in % cannot be deleted', TG_TABLE_NAME;\n            END IF;\n            RETURN NULL;\n        ",
                    hash="640ea480fa181e738cf3ddd4fb0727f0a8526599",
                    level="STATEMENT",
                    operation="TRUNCATE",
                    pgid="pgtrigger_no_truncate_60db8",
                    table="registry_seal",
                    when="AFTER",
                ),
            ),
        ),
        migrations.AddConstraint(
            model_name="sidepocket",
            constraint=models.UniqueConstraint(fields=("fund", "opened_on"), name="one_side_pocket_a_day"),
        ),
        migrations.AddConstraint(
            model_name="sidepocket",
            constraint=models.CheckConstraint(condition=models.Q(("book_value__gt", 0)), name="side_pocket_has_assets"),
        ),
        migrations.AddConstraint(
            model_name="disposal",
            constraint=models.UniqueConstraint(fields=("pocket", "number"), name="disposals_are_numbered"),
        ),
        migrations.AddConstraint(
            model_name="disposal",
            constraint=models.CheckConstraint(
                condition=models.Q(("costs__gte", 0), ("proceeds__gt", models.F("costs"))), name="disposal_pays"
            ),
        ),
        migrations.AddIndex(
            model_name="owedstatement",
            index=models.Index(fields=["due_on", "id"], name="owed_statement_by_day"),
        ),
        migrations.AddIndex(
            model_name="tradingaccount",
            index=models.Index(fields=["distributor", "number"], name="trading_account_by_number"),
        ),
        migrations.AddConstraint(
            model_name="tradingaccount",
            constraint=models.UniqueConstraint(fields=("account", "distributor", "number"), name="one_trading_account"),
        ),
        migrations.AddIndex(
            model_name="upload",
            index=models.Index(
                condition=models.Q(("state__in", ["checking", "taking"])), fields=["id"], name="uploads_under_way"
            ),
        ),
        migrations.AddConstraint(
            model_name="adjustment",
            constraint=models.UniqueConstraint(fields=("cause", "source"), name="one_adjustment"),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="adjustment",
            trigger=pgtrigger.compiler.Trigger(
                name="keep",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION 'pgtrigger: Cannot delete rows from % table', TG_TABLE_NAME;",
                    hash="bb2f165097b30c5c154107c838342223772dc0b0",
                    operation="DELETE",
                    pgid="pgtrigger_keep_bdf23",
                    table="registry_adjustment",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="adjustment",
            trigger=pgtrigger.compiler.Trigger(
                name="no_change",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    condition='WHEN (OLD."posting_id" IS DISTINCT FROM (NEW."posting_id") OR OLD."cause" IS DISTINCT FROM (NEW."cause") OR OLD."fund_id" IS DISTINCT FROM (NEW."fund_id") OR OLD."source" IS DISTINCT FROM (NEW."source") OR OLD."dated_on" IS DISTINCT FROM (NEW."dated_on") OR OLD."facts" IS DISTINCT FROM (NEW."facts"))',
                    func="RAISE EXCEPTION 'pgtrigger: Cannot update rows from % table', TG_TABLE_NAME;",
                    hash="027035464f434dace28dd319c6b3cc19c1f6e7a1",
                    operation="UPDATE",
                    pgid="pgtrigger_no_change_2e203",
                    table="registry_adjustment",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="adjustment",
            trigger=pgtrigger.compiler.Trigger(
                name="keep_pays_on",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="\n    IF new.pays_on > old.pays_on AND EXISTS (SELECT FROM funds_calendaryear WHERE old.pays_on = ANY (closures)) THEN\n        RETURN new;\n    END IF;\n    RAISE EXCEPTION 'Cannot update a payment date, but to move it on from a day that was closed';\n",
                    hash="0326386ec9be2bc43b39671535e0e3a27d838e9a",
                    operation='UPDATE OF "pays_on"',
                    pgid="pgtrigger_keep_pays_on_d7610",
                    table="registry_adjustment",
                    when="BEFORE",
                ),
            ),
        ),
        migrations.AddIndex(
            model_name="run",
            index=models.Index(fields=["state", "trade_date"], name="run_by_state"),
        ),
        migrations.AddConstraint(
            model_name="run",
            constraint=models.UniqueConstraint(
                condition=models.Q(("state__in", ["trial", "waiting", "staged", "posted"])),
                fields=("trade_date",),
                name="one_live_run_a_day",
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="run",
            trigger=pgtrigger.compiler.Trigger(
                name="keep",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION 'pgtrigger: Cannot delete rows from % table', TG_TABLE_NAME;",
                    hash="6a75226cc616b9b8b3bead7bfb5658a2f851fc10",
                    operation="DELETE",
                    pgid="pgtrigger_keep_48aad",
                    table="registry_run",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="run",
            trigger=pgtrigger.compiler.Trigger(
                name="keep_dates",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    condition='WHEN (OLD."trade_date" IS DISTINCT FROM (NEW."trade_date") OR OLD."confirmed_on" IS DISTINCT FROM (NEW."confirmed_on"))',
                    func="RAISE EXCEPTION 'pgtrigger: Cannot update rows from % table', TG_TABLE_NAME;",
                    hash="72ce589adbf54861f880bdc06222260ac9dddaa5",
                    operation="UPDATE",
                    pgid="pgtrigger_keep_dates_0a1b8",
                    table="registry_run",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="run",
            trigger=pgtrigger.compiler.Trigger(
                name="keep_released",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    condition='WHEN (OLD."released_at" IS NOT NULL)',
                    func="RAISE EXCEPTION 'pgtrigger: Cannot update rows from % table', TG_TABLE_NAME;",
                    hash="0e4a1dfe14e7828e586751bb25075c72759fc138",
                    operation="UPDATE",
                    pgid="pgtrigger_keep_released_2709e",
                    table="registry_run",
                    when="BEFORE",
                ),
            ),
        ),
        migrations.AddConstraint(
            model_name="part",
            constraint=models.UniqueConstraint(fields=("run", "number"), name="one_part_a_number"),
        ),
        migrations.AddIndex(
            model_name="exchangefile",
            index=models.Index(fields=["distributor", "id"], name="file_by_distributor"),
        ),
        migrations.AddIndex(
            model_name="exchangefile",
            index=models.Index(fields=["distributor", "day"], name="file_by_day"),
        ),
        migrations.AddIndex(
            model_name="exchangefile",
            index=models.Index(condition=models.Q(("state", "waiting")), fields=["id"], name="files_waiting"),
        ),
        migrations.AddConstraint(
            model_name="exchangefile",
            constraint=models.UniqueConstraint(
                condition=models.Q(("direction", "out")), fields=("distributor", "name"), name="written_once"
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="exchangefile",
            trigger=pgtrigger.compiler.Trigger(
                name="keep",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION 'pgtrigger: Cannot delete rows from % table', TG_TABLE_NAME;",
                    hash="9dd626f2a05fa8043ff84e69655dc7589d2c4e06",
                    operation="DELETE",
                    pgid="pgtrigger_keep_780f5",
                    table="registry_exchangefile",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="exchangefile",
            trigger=pgtrigger.compiler.Trigger(
                name="keep_original",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    condition='WHEN (OLD."direction" IS DISTINCT FROM (NEW."direction") OR OLD."distributor_id" IS DISTINCT FROM (NEW."distributor_id") OR OLD."name" IS DISTINCT FROM (NEW."name") OR OLD."sha256" IS DISTINCT FROM (NEW."sha256") OR OLD."size" IS DISTINCT FROM (NEW."size"))',
                    func="RAISE EXCEPTION 'pgtrigger: Cannot update rows from % table', TG_TABLE_NAME;",
                    hash="d5d0881bd52ca2fa267951b76b1051f12fe02427",
                    operation="UPDATE",
                    pgid="pgtrigger_keep_original_5d39c",
                    table="registry_exchangefile",
                    when="BEFORE",
                ),
            ),
        ),
        migrations.AddIndex(
            model_name="dispatch",
            index=models.Index(
                condition=models.Q(("delivered_at", None)), fields=["distributor", "run"], name="dispatches_owed"
            ),
        ),
        migrations.AddConstraint(
            model_name="dispatch",
            constraint=models.UniqueConstraint(fields=("run", "distributor"), name="one_dispatch"),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="transfer",
            trigger=pgtrigger.compiler.Trigger(
                name="keep",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION 'pgtrigger: Cannot update or delete rows from % table', TG_TABLE_NAME;",
                    hash="bfdc3dadcd3221631d0c427f5cd8253063bfadea",
                    operation="UPDATE OR DELETE",
                    pgid="pgtrigger_keep_1169a",
                    table="registry_transfer",
                    when="BEFORE",
                ),
            ),
        ),
        migrations.AddIndex(
            model_name="instruction",
            index=models.Index(fields=["answered_for", "distributor"], name="instruction_by_answer"),
        ),
        migrations.AddIndex(
            model_name="instruction",
            index=models.Index(
                condition=models.Q(("state", "answered"), _negated=True),
                fields=["state", "trade_date"],
                name="instruction_open",
            ),
        ),
        migrations.AddConstraint(
            model_name="instruction",
            constraint=models.UniqueConstraint(
                fields=("distributor", "file_type", "serial", "digest"), name="one_instruction"
            ),
        ),
        migrations.AddConstraint(
            model_name="instruction",
            constraint=models.CheckConstraint(
                condition=models.Q(
                    models.Q(
                        ("answered_for__isnull", False),
                        ("state", "answered"),
                        models.Q(("return_code", ""), _negated=True),
                    ),
                    models.Q(
                        models.Q(("state", "answered"), _negated=True), ("answered_for", None), ("return_code", "")
                    ),
                    _connector="OR",
                ),
                name="answered_with_a_code",
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="instruction",
            trigger=pgtrigger.compiler.Trigger(
                name="answer_stands",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    condition="WHEN (OLD.\"state\" = 'answered')",
                    func="RAISE EXCEPTION 'pgtrigger: Cannot update rows from % table', TG_TABLE_NAME;",
                    hash="94fd786215b8502948ef3c6ec0b880ffe3a95daa",
                    operation="UPDATE",
                    pgid="pgtrigger_answer_stands_66c19",
                    table="registry_instruction",
                    when="BEFORE",
                ),
            ),
        ),
        migrations.AddConstraint(
            model_name="instalment",
            constraint=models.UniqueConstraint(fields=("plan", "due_on"), name="one_instalment_a_due_day"),
        ),
    ]
