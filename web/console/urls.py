from django.urls import include, path

app_name = "console"
urlpatterns = [
    path("", include("web.console.day.urls")),
    path("", include("web.console.navs.urls")),
    path("", include("web.console.accounts.urls")),
    path("", include("web.console.adjustments.urls")),
    path("", include("web.console.liquidation.urls")),
    path("", include("web.console.duties.urls")),
    path("", include("web.console.exchange.urls")),
    path("", include("web.console.custodian.urls")),
    path("", include("web.console.fees.urls")),
    path("", include("web.console.funds.urls")),
    path("", include("web.console.imports.urls")),
    path("", include("web.console.meetings.urls")),
    path("", include("web.console.nav_import.urls")),
    path("", include("web.console.notices.urls")),
    path("", include("web.console.payment_instructions.urls")),
    path("", include("web.console.payments.urls")),
    path("", include("web.console.payouts.urls")),
    path("", include("web.console.reports.urls")),
    path("", include("web.console.oversight.urls")),
    path("", include("web.console.review.urls")),
    path("", include("web.console.settlement.urls")),
    path("", include("web.console.side_pocket.urls")),
    path("", include("web.console.questions.urls")),
    path("", include("web.console.supervision.urls")),
]
