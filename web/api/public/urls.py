from django.urls import path

from web.api.public import announcements, days, funds, quotes

urlpatterns = [
    path("funds/", funds.Funds.as_view(), name="api-funds"),
    path("funds/<str:fund>/", funds.OneFund.as_view(), name="api-fund"),
    path("funds/<str:fund>/terms/", funds.FundTerms.as_view(), name="api-terms"),
    path("classes/<str:share_class>/navs/", days.Navs.as_view(), name="api-navs"),
    path("classes/<str:share_class>/incomes/", days.Incomes.as_view(), name="api-incomes"),
    path("classes/<str:share_class>/quote/", quotes.ClassQuote.as_view(), name="api-quote"),
    path("calendar/", days.TradingCalendar.as_view(), name="api-calendar"),
    path("announcements/", announcements.Announcements.as_view(), name="api-announcements"),
    path("announcements/<int:id>/", announcements.OneAnnouncement.as_view(), name="api-announcement"),
]
