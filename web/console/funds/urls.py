from django.urls import path

from web.console.closures import views as revisions
from web.console.funds import closures, distributors, dividends, offerings, restrictions, terms

urlpatterns = [
    path("funds/", terms.funds, name="funds"),
    path("funds/new/", terms.new_fund, name="new-fund"),
    path("funds/<slug:code>/", terms.fund, name="fund"),
    path("funds/<slug:code>/terms/", terms.change_terms, name="change-terms"),
    path("funds/<slug:code>/terms/<int:terms_id>.toml", terms.terms_file, name="terms-file"),
    path("funds/<slug:code>/terms/<int:terms_id>/withdraw/", terms.withdraw_terms, name="withdraw-terms"),
    path("funds/<slug:code>/offering/", offerings.offering, name="offering"),
    path("funds/<slug:code>/offering/interest/", offerings.interest, name="offering-interest"),
    path("funds/<slug:code>/offering/decision/", offerings.launch, name="offering-decision"),
    path("dividends/", dividends.dividends, name="dividends"),
    path("dividends/new/", dividends.new_dividend, name="new-dividend"),
    path("dividends/<int:plan_id>/withdraw/", dividends.withdraw_dividend, name="withdraw-dividend"),
    path("restrictions/", restrictions.restrictions, name="restrictions"),
    path("restrictions/new/", restrictions.new_restriction, name="new-restriction"),
    path("restrictions/<int:restriction_id>/end/", restrictions.lift_restriction, name="end-restriction"),
    path("distributors/", distributors.distributors, name="distributors"),
    path("distributors/new/", distributors.new_distributor, name="new-distributor"),
    # A distributor's code may have a slash in it, or be "new", so it comes last.
    path("distributors/show/<path:code>/", distributors.distributor, name="distributor"),
    path("distributors/change/<path:code>/", distributors.change_distributor, name="change-distributor"),
    path("distributors/agree/<path:code>/", distributors.agreement, name="agreement"),
    path("agreements/<int:agreement_id>/end/", distributors.end_agreement, name="end-agreement"),
    path("calendar/", closures.calendar, name="calendar"),
    path("calendar/<int:year>/", closures.change_calendar, name="change-calendar"),
    path("calendar/changes/", revisions.revisions, name="calendar-changes"),
    path("calendar/changes/<int:revision_id>/", revisions.revision, name="calendar-change"),
]
