import django.db.models.deletion
import pgtrigger.compiler
import pgtrigger.migrations
from django.conf import settings
from django.db import migrations, models

from core.first_migration import FirstMigration


class Migration(FirstMigration):
    dependencies = [
        ("funds", "0001_initial"),
        ("registry", "0001_initial"),
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        migrations.CreateModel(
            name="BankStatement",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("name", models.CharField()),
                ("first_day", models.DateField()),
                ("last_day", models.DateField()),
                ("imported_by", models.CharField(blank=True)),
                ("imported_at", models.DateTimeField()),
            ],
        ),
        migrations.CreateModel(
            name="PayoutAdjustment",
            fields=[
                (
                    "adjustment",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.PROTECT,
                        primary_key=True,
                        related_name="+",
                        serialize=False,
                        to="registry.adjustment",
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="PayoutRun",
            fields=[
                (
                    "run",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.PROTECT,
                        primary_key=True,
                        related_name="+",
                        serialize=False,
                        to="registry.run",
                    ),
                ),
                ("trade_date", models.DateField(unique=True)),
            ],
        ),
        migrations.CreateModel(
            name="ReportedPortfolio",
            fields=[
                (
                    "notice",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.PROTECT,
                        primary_key=True,
                        related_name="+",
                        serialize=False,
                        to="funds.notice",
                    ),
                ),
                ("holdings", models.JSONField(help_text="None if there were none for its period's end", null=True)),
            ],
        ),
        migrations.CreateModel(
            name="ServiceFeePart",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("month", models.DateField()),
                (
                    "share_days",
                    models.DecimalField(decimal_places=2, help_text="The sum of its daily shares", max_digits=20),
                ),
                ("amount", models.DecimalField(decimal_places=2, max_digits=18)),
            ],
        ),
        migrations.CreateModel(
            name="SettledRun",
            fields=[
                (
                    "run",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.PROTECT,
                        primary_key=True,
                        related_name="+",
                        serialize=False,
                        to="registry.run",
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="Settlement",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                (
                    "side",
                    models.CharField(
                        choices=[
                            ("fund", "Net settlement"),
                            ("dividend", "Cash dividends"),
                            ("distributor", "Distributor"),
                            ("offering", "Offering account"),
                            ("frozen", "Frozen money"),
                        ]
                    ),
                ),
                ("day", models.DateField()),
                (
                    "amount",
                    models.DecimalField(
                        decimal_places=2,
                        default=0,
                        help_text="Above zero the fund or distributor pays; below, it receives",
                        max_digits=18,
                    ),
                ),
                ("is_final", models.BooleanField(default=False, help_text="Every run before its day has been read")),
                ("done_at", models.DateTimeField(null=True)),
                ("done_by", models.CharField(blank=True)),
                ("reference", models.CharField(blank=True, help_text="The bank's, or the instruction's number")),
            ],
        ),
        migrations.CreateModel(
            name="Authorisation",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("manager", models.CharField()),
                (
                    "limit",
                    models.DecimalField(decimal_places=2, help_text="The most for one instruction", max_digits=18),
                ),
                ("starts_on", models.DateField()),
                ("ends_on", models.DateField(null=True)),
                (
                    "signer",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="+", to=settings.AUTH_USER_MODEL
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="BankAccount",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                (
                    "use",
                    models.CharField(
                        choices=[
                            ("custody", "The fund’s custody account"),
                            ("clearing", "The registrar’s clearing account"),
                            ("management_fee", "Account for the management fee"),
                            ("custody_fee", "Account for the custody fee"),
                            ("service_fee", "Account for the sales service fee"),
                        ]
                    ),
                ),
                ("name", models.CharField()),
                ("bank", models.CharField()),
                ("number", models.CharField()),
                (
                    "fund",
                    models.ForeignKey(
                        db_index=False, on_delete=django.db.models.deletion.PROTECT, related_name="+", to="funds.fund"
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="Breach",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("limit_id", models.CharField()),
                ("name", models.CharField()),
                ("name_en", models.CharField(blank=True)),
                ("began_on", models.DateField()),
                ("ended_on", models.DateField(null=True)),
                (
                    "added_on",
                    models.DateField(
                        help_text="The first later day on which more was bought of what is over", null=True
                    ),
                ),
                ("is_withdrawn", models.BooleanField(default=False, help_text="Corrected holdings no longer show it")),
                ("grace_ends_on", models.DateField(help_text="None if the limit allows no grace", null=True)),
                (
                    "suggested_cause",
                    models.CharField(
                        blank=True, choices=[("trade", "A trade"), ("market", "The market or the fund’s size")]
                    ),
                ),
                (
                    "cause",
                    models.CharField(
                        blank=True,
                        choices=[("trade", "A trade"), ("market", "The market or the fund’s size")],
                        help_text="As the custodian decided",
                    ),
                ),
                (
                    "fund",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="breaches", to="funds.fund"
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="BreachLetter",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                (
                    "kind",
                    models.CharField(choices=[("notice", "The custodian’s notice"), ("reply", "The manager’s reply")]),
                ),
                ("text", models.TextField()),
                ("written_at", models.DateTimeField()),
                (
                    "breach",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="letters", to="custody.breach"
                    ),
                ),
                (
                    "written_by",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
            ],
            options={
                "ordering": ["id"],
            },
        ),
        migrations.CreateModel(
            name="CashItem",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("source", models.CharField(blank=True, help_text="What it came from, if not from a run")),
                ("trade_date", models.DateField()),
                (
                    "side",
                    models.CharField(
                        choices=[
                            ("fund", "Net settlement"),
                            ("dividend", "Cash dividends"),
                            ("distributor", "Distributor"),
                            ("offering", "Offering account"),
                            ("frozen", "Frozen money"),
                        ]
                    ),
                ),
                (
                    "kind",
                    models.CharField(
                        choices=[
                            ("purchase", "Purchase"),
                            ("subscribe", "Subscription"),
                            ("raised", "Money raised in the offering"),
                            ("interest", "Interest earned in the offering"),
                            ("refund", "Refund"),
                            ("offering_refund", "Refund at the offering’s end"),
                            ("redeem", "Redemption"),
                            ("forced_redeem", "Small balance redeemed"),
                            ("convert_in", "Conversion in"),
                            ("convert_out", "Conversion out"),
                            ("purchase_fee", "Purchase fee"),
                            ("subscription_fee", "Subscription fee"),
                            ("redemption_fee", "Redemption fee, less the fund’s part"),
                            ("conversion_fee", "Conversion fee, less the fund’s part"),
                            ("top_up", "Conversion top-up fee"),
                            ("dividend", "Cash dividend"),
                            ("held_back", "Dividend held back by a freeze"),
                            ("released", "Frozen money released"),
                            ("correction", "NAV error made up"),
                            ("recovery", "Overpayment recovered"),
                            ("side_pocket", "Side-pocket payment"),
                            ("liquidation", "Liquidation payment"),
                            ("payment_held_back", "Payment held back by a freeze"),
                        ]
                    ),
                ),
                ("count", models.PositiveIntegerField(help_text="Of the confirmations or dividends behind it")),
                ("amount", models.DecimalField(decimal_places=2, max_digits=18)),
                ("lag", models.PositiveSmallIntegerField()),
                ("not_before", models.DateField(null=True)),
                (
                    "distributor",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="registry.distributor",
                    ),
                ),
                (
                    "fund",
                    models.ForeignKey(
                        db_index=False, on_delete=django.db.models.deletion.PROTECT, related_name="+", to="funds.fund"
                    ),
                ),
                (
                    "run",
                    models.ForeignKey(
                        null=True, on_delete=django.db.models.deletion.PROTECT, related_name="+", to="registry.run"
                    ),
                ),
                (
                    "share_class",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="funds.shareclass",
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="FeeBill",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("month", models.DateField(help_text="Its first day")),
                (
                    "kind",
                    models.CharField(
                        choices=[
                            ("management", "Management fee"),
                            ("custody", "Custody fee"),
                            ("service", "Sales service fee"),
                        ]
                    ),
                ),
                ("number", models.PositiveSmallIntegerField(default=1, help_text="From 2 on it is a correction")),
                ("amount", models.DecimalField(decimal_places=2, max_digits=18)),
                ("due_on", models.DateField()),
                ("billed_at", models.DateTimeField()),
                (
                    "fund",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="fee_bills",
                        to="funds.fund",
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="LimitCheck",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("limit_id", models.CharField()),
                ("day", models.DateField()),
                ("state", models.CharField()),
                ("value", models.DecimalField(decimal_places=10, max_digits=30, null=True)),
                ("bound", models.DecimalField(decimal_places=10, max_digits=30, null=True)),
                (
                    "is_added_to",
                    models.BooleanField(default=False, help_text="More was bought of what is over the bound"),
                ),
                (
                    "fund",
                    models.ForeignKey(
                        db_index=False, on_delete=django.db.models.deletion.PROTECT, related_name="+", to="funds.fund"
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="NetAssets",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("day", models.DateField(db_index=True)),
                ("amount", models.DecimalField(decimal_places=2, max_digits=18)),
                ("management_fee", models.DecimalField(decimal_places=2, max_digits=18, null=True)),
                ("custody_fee", models.DecimalField(decimal_places=2, max_digits=18, null=True)),
                ("service_fee", models.DecimalField(decimal_places=2, max_digits=18, null=True)),
                (
                    "share_class",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="funds.shareclass",
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="PaymentFile",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                (
                    "state",
                    models.CharField(
                        choices=[("proposed", "Awaiting approval"), ("approved", "Approved"), ("dropped", "Dropped")],
                        default="proposed",
                    ),
                ),
                ("made_on", models.DateField()),
                ("made_by", models.CharField()),
                ("count", models.PositiveIntegerField(default=0)),
                ("amount", models.DecimalField(decimal_places=2, default=0, max_digits=18)),
                (
                    "left_owing",
                    models.DecimalField(
                        decimal_places=2, default=0, help_text="What a pro-rata payment leaves for later", max_digits=18
                    ),
                ),
                ("downloads", models.PositiveIntegerField(default=0)),
                (
                    "fund",
                    models.ForeignKey(
                        help_text="None for all funds",
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="funds.fund",
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="PaymentInstruction",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                (
                    "source",
                    models.CharField(
                        choices=[("settlement", "Net settlement"), ("fee", "Fund fees"), ("dividend", "Cash dividend")]
                    ),
                ),
                ("source_id", models.BigIntegerField(help_text="The row that it pays")),
                ("purpose", models.CharField(help_text="In Chinese, as the bank gets it")),
                ("amount", models.DecimalField(decimal_places=2, max_digits=18)),
                ("payer_name", models.CharField()),
                ("payer_bank", models.CharField()),
                ("payer_number", models.CharField()),
                ("payee_name", models.CharField()),
                ("payee_bank", models.CharField()),
                ("payee_number", models.CharField()),
                ("due_at", models.DateTimeField(help_text="When the money is owed")),
                (
                    "value_at",
                    models.DateTimeField(
                        help_text="When it is to arrive: later than it is owed, if it was signed late"
                    ),
                ),
                (
                    "state",
                    models.CharField(
                        choices=[
                            ("draft", "Awaiting a signature"),
                            ("signed", "Awaiting execution"),
                            ("executed", "Executed"),
                            ("refused", "Refused by the custodian"),
                            ("withdrawn", "Withdrawn"),
                        ],
                        db_index=True,
                        default="draft",
                    ),
                ),
                ("drafted_at", models.DateTimeField()),
                ("signed_at", models.DateTimeField(null=True)),
                ("signing_limit", models.DecimalField(decimal_places=2, max_digits=18, null=True)),
                ("closed_at", models.DateTimeField(null=True)),
                (
                    "refusal",
                    models.CharField(
                        blank=True,
                        choices=[
                            ("incomplete", "It is incomplete or wrong"),
                            ("unauthorised", "It is unauthorised"),
                            ("unlawful", "It breaks the law or the contract"),
                            ("no_cash", "The fund has not enough cash"),
                        ],
                    ),
                ),
                (
                    "note",
                    models.CharField(blank=True, help_text="The bank's reference, or why it was refused or withdrawn"),
                ),
                (
                    "closed_by",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
                (
                    "drafted_by",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="+", to=settings.AUTH_USER_MODEL
                    ),
                ),
                (
                    "fund",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="payment_instructions",
                        to="funds.fund",
                    ),
                ),
                (
                    "signed_by",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="Payout",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                (
                    "kind",
                    models.CharField(
                        choices=[
                            ("redeem", "Redemption"),
                            ("forced_redeem", "Small balance redeemed"),
                            ("cash_dividend", "Cash dividend"),
                            ("refund", "Refund"),
                            ("correction", "NAV error made up"),
                            ("side_pocket", "Side-pocket payment"),
                            ("liquidation", "Liquidation payment"),
                        ]
                    ),
                ),
                (
                    "source",
                    models.BigIntegerField(help_text="The id of its confirmation, dividend or adjustment's line"),
                ),
                ("account", models.CharField(db_collation="C")),
                ("share_class", models.CharField(db_collation="C")),
                ("trade_date", models.DateField()),
                ("amount", models.DecimalField(decimal_places=2, max_digits=18)),
                ("due_on", models.DateField()),
                (
                    "state",
                    models.CharField(
                        choices=[
                            ("owed", "To be paid"),
                            ("filed", "In a payment file"),
                            ("paid", "Paid"),
                            ("returned", "Returned by the bank"),
                        ],
                        default="owed",
                    ),
                ),
                ("payee", models.CharField(blank=True, db_default="")),
                ("bank_name", models.CharField(blank=True, db_default="")),
                ("bank_account", models.CharField(blank=True, db_default="")),
                ("paid_on", models.DateField(null=True)),
                ("returned_on", models.DateField(null=True)),
                (
                    "note",
                    models.CharField(
                        blank=True, db_default="", help_text="Why the bank returned it, or the one before it"
                    ),
                ),
                (
                    "application",
                    models.ForeignKey(
                        db_constraint=False,
                        db_index=False,
                        null=True,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        to="registry.application",
                    ),
                ),
                (
                    "file",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="payouts",
                        to="custody.paymentfile",
                    ),
                ),
                (
                    "freeze",
                    models.ForeignKey(
                        db_constraint=False,
                        db_index=False,
                        help_text="The freeze whose shares earned it",
                        null=True,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        to="registry.freeze",
                    ),
                ),
                (
                    "fund",
                    models.ForeignKey(
                        db_constraint=False,
                        db_index=False,
                        null=True,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        to="funds.fund",
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="BankLine",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("fingerprint", models.CharField(help_text="The same in any file that has this line", unique=True)),
                ("booked_on", models.DateField()),
                ("amount", models.DecimalField(decimal_places=2, help_text="Above zero for money in", max_digits=18)),
                ("party", models.CharField(blank=True)),
                ("party_account", models.CharField(blank=True)),
                ("reference", models.CharField(blank=True, help_text="The bank's")),
                ("memo", models.CharField(blank=True)),
                (
                    "state",
                    models.CharField(
                        choices=[
                            ("unmatched", "Not matched"),
                            ("proposed", "Match proposed"),
                            ("matched", "Matched"),
                            ("explained", "Explained"),
                        ],
                        default="unmatched",
                    ),
                ),
                ("note", models.CharField(blank=True, help_text="Staff's explanation")),
                (
                    "payment",
                    models.OneToOneField(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="bank_line",
                        to="registry.payment",
                    ),
                ),
                (
                    "statement",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="lines", to="custody.bankstatement"
                    ),
                ),
                (
                    "file",
                    models.OneToOneField(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="bank_line",
                        to="custody.paymentfile",
                    ),
                ),
                (
                    "payout",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="bank_lines",
                        to="custody.payout",
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="Portfolio",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("day", models.DateField()),
                ("total_assets", models.DecimalField(decimal_places=2, max_digits=18)),
                ("net_assets", models.DecimalField(decimal_places=2, max_digits=18)),
                (
                    "shadow_net_assets",
                    models.DecimalField(
                        decimal_places=2,
                        help_text="A money-market fund's net assets at market prices",
                        max_digits=18,
                        null=True,
                    ),
                ),
                ("file_name", models.CharField(blank=True)),
                ("imported_at", models.DateTimeField(null=True)),
                (
                    "fund",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="portfolios",
                        to="funds.fund",
                    ),
                ),
                (
                    "imported_by",
                    models.ForeignKey(
                        db_index=False,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="Holding",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                (
                    "kind",
                    models.CharField(
                        choices=[
                            ("stock", "Stock"),
                            ("connect-stock", "Stock Connect stock"),
                            ("depositary-receipt", "Depositary receipt"),
                            ("treasury", "Treasury bond"),
                            ("local-government", "Local government bond"),
                            ("central-bank-bill", "Central bank bill"),
                            ("policy-bank", "Policy bank bond"),
                            ("financial", "Financial bond"),
                            ("corporate", "Corporate bond"),
                            ("short-term-note", "Short-term note"),
                            ("medium-term-note", "Medium-term note"),
                            ("convertible", "Convertible or exchangeable bond"),
                            ("other-bond", "Other bond"),
                            ("ncd", "Interbank certificate of deposit"),
                            ("abs", "Asset-backed security"),
                            ("fund", "Fund shares"),
                            ("precious-metal", "Precious metal"),
                            ("derivative", "Derivative"),
                            ("reverse-repo", "Reverse repo"),
                            ("cash", "Demand deposit"),
                            ("time-deposit", "Time deposit"),
                            ("callable-deposit", "Deposit that can be drawn early"),
                            ("settlement-reserve", "Settlement reserve"),
                            ("margin", "Margin deposit"),
                            ("purchase-receivable", "Purchase money receivable"),
                            ("other-asset", "Other asset"),
                            ("repo", "Repo borrowing"),
                        ]
                    ),
                ),
                ("code", models.CharField(blank=True, db_collation="C")),
                ("name", models.CharField()),
                (
                    "value",
                    models.DecimalField(decimal_places=2, help_text="In yuan, as the books carry it", max_digits=18),
                ),
                (
                    "quantity",
                    models.DecimalField(
                        decimal_places=2, help_text="Shares, or bonds of 100 yuan", max_digits=18, null=True
                    ),
                ),
                (
                    "issuer",
                    models.CharField(blank=True, help_text="A deposit's bank; an asset-backed security's originator"),
                ),
                ("industry", models.CharField(blank=True)),
                (
                    "rating",
                    models.CharField(
                        blank=True, help_text="One of RATINGS. Without one, the issuer's stands in, but for ABS"
                    ),
                ),
                ("issuer_rating", models.CharField(blank=True)),
                ("matures_on", models.DateField(help_text="The next put date, if it has one", null=True)),
                (
                    "resets_on",
                    models.DateField(help_text="A floating rate's next reset. None for a fixed rate", null=True),
                ),
                ("is_illiquid", models.BooleanField(null=True)),
                (
                    "is_custodian_bank",
                    models.BooleanField(help_text="Whether the issuer is licensed as a fund custodian", null=True),
                ),
                (
                    "issue_size",
                    models.DecimalField(
                        decimal_places=2,
                        help_text="The whole issue, in the unit of the quantity",
                        max_digits=18,
                        null=True,
                    ),
                ),
                (
                    "tradable_shares",
                    models.DecimalField(
                        decimal_places=2,
                        help_text="All the tradable shares of a stock's issuer",
                        max_digits=18,
                        null=True,
                    ),
                ),
                (
                    "originator_size",
                    models.DecimalField(
                        decimal_places=2,
                        help_text="All the originator's ABS, in the unit of the quantity",
                        max_digits=18,
                        null=True,
                    ),
                ),
                (
                    "issuer_net_assets",
                    models.DecimalField(
                        decimal_places=2,
                        help_text="A bank's own, in yuan, at its last quarter's end",
                        max_digits=18,
                        null=True,
                    ),
                ),
                (
                    "portfolio",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE, related_name="holdings", to="custody.portfolio"
                    ),
                ),
            ],
            options={
                "ordering": ["id"],
            },
        ),
        migrations.CreateModel(
            name="RegisterDelivery",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("day", models.DateField()),
                (
                    "occasion",
                    models.CharField(
                        choices=[
                            ("effective", "The contract takes effect"),
                            ("dividend", "A dividend’s record date"),
                            ("half_year", "A half-year’s end"),
                            ("meeting", "A holders’ meeting’s record date"),
                            ("termination", "The contract’s termination"),
                            ("request", "On request"),
                        ]
                    ),
                ),
                ("asked_on", models.DateField(null=True)),
                ("received_at", models.DateTimeField(null=True)),
                (
                    "fund",
                    models.ForeignKey(
                        db_index=False, on_delete=django.db.models.deletion.PROTECT, related_name="+", to="funds.fund"
                    ),
                ),
                (
                    "received_by",
                    models.ForeignKey(
                        db_index=False,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
            ],
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="reportedportfolio",
            trigger=pgtrigger.compiler.Trigger(
                name="no_change",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION 'pgtrigger: Cannot update or delete rows from % table', TG_TABLE_NAME;",
                    hash="11c0eafa6ebde4014d5cfe01dc8eee0203f27efe",
                    operation="UPDATE OR DELETE",
                    pgid="pgtrigger_no_change_4dbb0",
                    table="custody_reportedportfolio",
                    when="BEFORE",
                ),
            ),
        ),
        migrations.AddField(
            model_name="servicefeepart",
            name="distributor",
            field=models.ForeignKey(
                db_index=False,
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="+",
                to="registry.distributor",
            ),
        ),
        migrations.AddField(
            model_name="servicefeepart",
            name="share_class",
            field=models.ForeignKey(
                db_index=False, on_delete=django.db.models.deletion.PROTECT, related_name="+", to="funds.shareclass"
            ),
        ),
        migrations.AddField(
            model_name="settlement",
            name="distributor",
            field=models.ForeignKey(
                db_index=False,
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="+",
                to="registry.distributor",
            ),
        ),
        migrations.AddField(
            model_name="settlement",
            name="fund",
            field=models.ForeignKey(
                db_index=False,
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="settlements",
                to="funds.fund",
            ),
        ),
        migrations.AddField(
            model_name="cashitem",
            name="settlement",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.PROTECT, related_name="items", to="custody.settlement"
            ),
        ),
        migrations.AddField(
            model_name="bankline",
            name="settlement",
            field=models.OneToOneField(
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="bank_line",
                to="custody.settlement",
            ),
        ),
        migrations.AddConstraint(
            model_name="authorisation",
            constraint=models.UniqueConstraint(
                fields=("manager", "signer", "starts_on"), name="one_authorisation_a_day"
            ),
        ),
        migrations.AddConstraint(
            model_name="authorisation",
            constraint=models.CheckConstraint(condition=models.Q(("limit__gt", 0)), name="signing_limit_above_zero"),
        ),
        migrations.AddConstraint(
            model_name="authorisation",
            constraint=models.CheckConstraint(
                condition=models.Q(("starts_on__lte", models.F("ends_on"))), name="authorisation_ends_after_start"
            ),
        ),
        migrations.AddConstraint(
            model_name="bankaccount",
            constraint=models.UniqueConstraint(fields=("fund", "use"), name="one_bank_account_a_use"),
        ),
        migrations.AddConstraint(
            model_name="breach",
            constraint=models.CheckConstraint(
                condition=models.Q(("ended_on__gt", models.F("began_on"))), name="breach_ends_later"
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="breachletter",
            trigger=pgtrigger.compiler.Trigger(
                name="no_change",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION 'pgtrigger: Cannot update or delete rows from % table', TG_TABLE_NAME;",
                    hash="b32817445b3221a9a92b3879a413e1d9e88150d0",
                    operation="UPDATE OR DELETE",
                    pgid="pgtrigger_no_change_f93f4",
                    table="custody_breachletter",
                    when="BEFORE",
                ),
            ),
        ),
        migrations.AddConstraint(
            model_name="feebill",
            constraint=models.UniqueConstraint(fields=("fund", "month", "kind", "number"), name="one_fee_bill"),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="feebill",
            trigger=pgtrigger.compiler.Trigger(
                name="keep",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION 'pgtrigger: Cannot delete rows from % table', TG_TABLE_NAME;",
                    hash="635002ba594a11e510f78f2f2abf55abe1890224",
                    operation="DELETE",
                    pgid="pgtrigger_keep_d71a7",
                    table="custody_feebill",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="feebill",
            trigger=pgtrigger.compiler.Trigger(
                name="only_moves",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    condition='WHEN (OLD."id" IS DISTINCT FROM (NEW."id") OR OLD."fund_id" IS DISTINCT FROM (NEW."fund_id") OR OLD."month" IS DISTINCT FROM (NEW."month") OR OLD."kind" IS DISTINCT FROM (NEW."kind") OR OLD."number" IS DISTINCT FROM (NEW."number") OR OLD."amount" IS DISTINCT FROM (NEW."amount") OR OLD."billed_at" IS DISTINCT FROM (NEW."billed_at"))',
                    func="RAISE EXCEPTION 'pgtrigger: Cannot update rows from % table', TG_TABLE_NAME;",
                    hash="517041e76e3d904882e34dce0bf06d355fa75ad2",
                    operation="UPDATE",
                    pgid="pgtrigger_only_moves_e9399",
                    table="custody_feebill",
                    when="BEFORE",
                ),
            ),
        ),
        migrations.AddIndex(
            model_name="limitcheck",
            index=models.Index(fields=["fund", "day"], name="checks_by_day"),
        ),
        migrations.AddConstraint(
            model_name="limitcheck",
            constraint=models.UniqueConstraint(fields=("fund", "limit_id", "day"), name="one_check_a_day"),
        ),
        migrations.AddConstraint(
            model_name="netassets",
            constraint=models.UniqueConstraint(fields=("share_class", "day"), name="one_net_assets_a_day"),
        ),
        migrations.AddConstraint(
            model_name="netassets",
            constraint=models.CheckConstraint(condition=models.Q(("amount__gte", 0)), name="net_assets_not_negative"),
        ),
        migrations.AddConstraint(
            model_name="paymentinstruction",
            constraint=models.UniqueConstraint(
                condition=models.Q(("state__in", ["draft", "signed", "executed"])),
                fields=("source", "source_id"),
                name="never_paid_twice",
            ),
        ),
        migrations.AddConstraint(
            model_name="paymentinstruction",
            constraint=models.CheckConstraint(
                condition=models.Q(("amount__gt", 0)), name="instructed_amount_above_zero"
            ),
        ),
        migrations.AddConstraint(
            model_name="paymentinstruction",
            constraint=models.CheckConstraint(
                condition=models.Q(
                    ("state__in", ["draft", "withdrawn"]),
                    models.Q(
                        ("signed_by__isnull", False),
                        ("signing_limit__gte", models.F("amount")),
                        ("signing_limit__isnull", False),
                    ),
                    _connector="OR",
                ),
                name="signed_within_limit",
            ),
        ),
        migrations.AddConstraint(
            model_name="paymentinstruction",
            constraint=models.CheckConstraint(
                condition=models.Q(("refusal", ""), ("state", "refused"), _negated=True), name="refused_with_a_reason"
            ),
        ),
        migrations.AddConstraint(
            model_name="paymentinstruction",
            constraint=models.CheckConstraint(
                condition=models.Q(
                    models.Q(("closed_at", None), ("state__in", ["draft", "signed"])),
                    models.Q(("closed_at__isnull", False), ("state__in", ["executed", "refused", "withdrawn"])),
                    _connector="OR",
                ),
                name="closed_with_its_time",
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="paymentinstruction",
            trigger=pgtrigger.compiler.Trigger(
                name="keep",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION 'pgtrigger: Cannot delete rows from % table', TG_TABLE_NAME;",
                    hash="11192ed2ad5974f30694c7f8b91b6bb7f23050d8",
                    operation="DELETE",
                    pgid="pgtrigger_keep_781f6",
                    table="custody_paymentinstruction",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="paymentinstruction",
            trigger=pgtrigger.compiler.Trigger(
                name="keep_closed",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    condition='WHEN (OLD."closed_at" IS NOT NULL)',
                    func="RAISE EXCEPTION 'pgtrigger: Cannot update rows from % table', TG_TABLE_NAME;",
                    hash="d5e11ff9254254bc6dc904ca75401a3a3b9ab692",
                    operation="UPDATE",
                    pgid="pgtrigger_keep_closed_d9935",
                    table="custody_paymentinstruction",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="paymentinstruction",
            trigger=pgtrigger.compiler.Trigger(
                name="keep_payment",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    condition='WHEN (OLD."fund_id" IS DISTINCT FROM (NEW."fund_id") OR OLD."source" IS DISTINCT FROM (NEW."source") OR OLD."source_id" IS DISTINCT FROM (NEW."source_id") OR OLD."purpose" IS DISTINCT FROM (NEW."purpose") OR OLD."amount" IS DISTINCT FROM (NEW."amount") OR OLD."due_at" IS DISTINCT FROM (NEW."due_at") OR OLD."payer_name" IS DISTINCT FROM (NEW."payer_name") OR OLD."payer_bank" IS DISTINCT FROM (NEW."payer_bank") OR OLD."payer_number" IS DISTINCT FROM (NEW."payer_number") OR OLD."payee_name" IS DISTINCT FROM (NEW."payee_name") OR OLD."payee_bank" IS DISTINCT FROM (NEW."payee_bank") OR OLD."payee_number" IS DISTINCT FROM (NEW."payee_number"))',
                    func="RAISE EXCEPTION 'pgtrigger: Cannot update rows from % table', TG_TABLE_NAME;",
                    hash="c518f543d2336ef8c74c39636388968bf99266f4",
                    operation="UPDATE",
                    pgid="pgtrigger_keep_payment_03bb7",
                    table="custody_paymentinstruction",
                    when="BEFORE",
                ),
            ),
        ),
        migrations.AddIndex(
            model_name="payout",
            index=models.Index(fields=["account"], name="payout_by_account"),
        ),
        migrations.AddIndex(
            model_name="payout",
            index=models.Index(fields=["trade_date"], name="payout_by_day"),
        ),
        migrations.AddIndex(
            model_name="payout",
            index=models.Index(fields=["state", "due_on", "id"], name="payout_by_state"),
        ),
        migrations.AddConstraint(
            model_name="payout",
            constraint=models.CheckConstraint(condition=models.Q(("amount__gt", 0)), name="payout_above_zero"),
        ),
        migrations.AddConstraint(
            model_name="payout",
            constraint=models.CheckConstraint(
                condition=models.Q(
                    models.Q(("file", None), ("state", "owed")),
                    models.Q(models.Q(("state", "owed"), _negated=True), ("file__isnull", False)),
                    _connector="OR",
                ),
                name="paid_through_a_file",
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="payout",
            trigger=pgtrigger.compiler.Trigger(
                name="keep",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION 'pgtrigger: Cannot delete rows from % table', TG_TABLE_NAME;",
                    hash="61dc9cf98f35cdb4c9f71268178853a3a9be40c9",
                    operation="DELETE",
                    pgid="pgtrigger_keep_f7f52",
                    table="custody_payout",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="payout",
            trigger=pgtrigger.compiler.Trigger(
                name="one_file",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    condition="WHEN (OLD.file_id <> NEW.file_id OR (OLD.state IN ('paid', 'returned') AND NEW.file_id IS NULL))",
                    func="RAISE EXCEPTION 'pgtrigger: Cannot update rows from % table', TG_TABLE_NAME;",
                    hash="180374259d57dc6c74aa8f2acdd4a18cfd33f361",
                    operation="UPDATE",
                    pgid="pgtrigger_one_file_9b1ba",
                    table="custody_payout",
                    when="BEFORE",
                ),
            ),
        ),
        migrations.AddConstraint(
            model_name="portfolio",
            constraint=models.UniqueConstraint(fields=("fund", "day"), name="one_portfolio_a_day"),
        ),
        migrations.AddConstraint(
            model_name="portfolio",
            constraint=models.CheckConstraint(
                condition=models.Q(("net_assets__gt", 0), ("total_assets__gt", 0)), name="portfolio_has_assets"
            ),
        ),
        migrations.AddConstraint(
            model_name="registerdelivery",
            constraint=models.UniqueConstraint(fields=("fund", "day", "occasion"), name="one_register_delivery"),
        ),
        migrations.AddConstraint(
            model_name="servicefeepart",
            constraint=models.UniqueConstraint(
                fields=("share_class", "month", "distributor"), name="one_service_fee_part"
            ),
        ),
        migrations.AddIndex(
            model_name="settlement",
            index=models.Index(condition=models.Q(("done_at", None)), fields=["day"], name="settlement_open"),
        ),
        migrations.AddConstraint(
            model_name="settlement",
            constraint=models.UniqueConstraint(
                condition=models.Q(("fund__isnull", False)), fields=("day", "side", "fund"), name="one_transfer_a_fund"
            ),
        ),
        migrations.AddConstraint(
            model_name="settlement",
            constraint=models.UniqueConstraint(fields=("day", "distributor"), name="one_transfer_a_distributor"),
        ),
        migrations.AddConstraint(
            model_name="settlement",
            constraint=models.CheckConstraint(
                condition=models.Q(
                    models.Q(("distributor__isnull", False), ("fund", None), ("side", "distributor")),
                    models.Q(
                        models.Q(("side", "distributor"), _negated=True), ("distributor", None), ("fund__isnull", False)
                    ),
                    _connector="OR",
                ),
                name="settlement_has_one_party",
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="settlement",
            trigger=pgtrigger.compiler.Trigger(
                name="keep_done",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    condition='WHEN (OLD."done_at" IS NOT NULL)',
                    func="RAISE EXCEPTION 'pgtrigger: Cannot update or delete rows from % table', TG_TABLE_NAME;",
                    hash="b2b611b9160afb256a4d6dd0d6c474ca383e50b4",
                    operation="UPDATE OR DELETE",
                    pgid="pgtrigger_keep_done_c50f1",
                    table="custody_settlement",
                    when="BEFORE",
                ),
            ),
        ),
        migrations.AddConstraint(
            model_name="cashitem",
            constraint=models.UniqueConstraint(
                condition=models.Q(("run", None)),
                fields=("source", "side", "kind", "share_class", "distributor"),
                name="one_cash_item_a_source",
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="cashitem",
            trigger=pgtrigger.compiler.Trigger(
                name="keep",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION 'pgtrigger: Cannot delete rows from % table', TG_TABLE_NAME;",
                    hash="148c03597a7ad169db00f08c39a5ede756cb6285",
                    operation="DELETE",
                    pgid="pgtrigger_keep_398f3",
                    table="custody_cashitem",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="cashitem",
            trigger=pgtrigger.compiler.Trigger(
                name="only_moves",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    condition='WHEN (OLD."id" IS DISTINCT FROM (NEW."id") OR OLD."run_id" IS DISTINCT FROM (NEW."run_id") OR OLD."source" IS DISTINCT FROM (NEW."source") OR OLD."trade_date" IS DISTINCT FROM (NEW."trade_date") OR OLD."side" IS DISTINCT FROM (NEW."side") OR OLD."kind" IS DISTINCT FROM (NEW."kind") OR OLD."fund_id" IS DISTINCT FROM (NEW."fund_id") OR OLD."share_class_id" IS DISTINCT FROM (NEW."share_class_id") OR OLD."distributor_id" IS DISTINCT FROM (NEW."distributor_id") OR OLD."count" IS DISTINCT FROM (NEW."count") OR OLD."amount" IS DISTINCT FROM (NEW."amount") OR OLD."lag" IS DISTINCT FROM (NEW."lag") OR OLD."not_before" IS DISTINCT FROM (NEW."not_before"))',
                    func="RAISE EXCEPTION 'pgtrigger: Cannot update rows from % table', TG_TABLE_NAME;",
                    hash="9807b17bc16d6930b30d08ff6e352baf26350fff",
                    operation="UPDATE",
                    pgid="pgtrigger_only_moves_d59e6",
                    table="custody_cashitem",
                    when="BEFORE",
                ),
            ),
        ),
        migrations.AddIndex(
            model_name="bankline",
            index=models.Index(fields=["state", "booked_on", "id"], name="bank_line_by_state"),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="bankline",
            trigger=pgtrigger.compiler.Trigger(
                name="keep",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION 'pgtrigger: Cannot delete rows from % table', TG_TABLE_NAME;",
                    hash="a137b7a5b9d9a5468979dab241122c35d357eeb1",
                    operation="DELETE",
                    pgid="pgtrigger_keep_1d90b",
                    table="custody_bankline",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="bankline",
            trigger=pgtrigger.compiler.Trigger(
                name="as_booked",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    condition='WHEN (OLD."fingerprint" IS DISTINCT FROM (NEW."fingerprint") OR OLD."booked_on" IS DISTINCT FROM (NEW."booked_on") OR OLD."amount" IS DISTINCT FROM (NEW."amount"))',
                    func="RAISE EXCEPTION 'pgtrigger: Cannot update rows from % table', TG_TABLE_NAME;",
                    hash="20e1d2b4bd38b775781ae9797c2687b92bc17a0d",
                    operation="UPDATE",
                    pgid="pgtrigger_as_booked_ad2b5",
                    table="custody_bankline",
                    when="BEFORE",
                ),
            ),
        ),
    ]
