from django.urls import path

from web.portal.holdings import maturities, views

urlpatterns = [
    path("", views.holdings, name="holdings"),
    path("holdings/<int:position_id>/", views.position, name="position"),
    path("holdings/<int:position_id>/returns/", views.returns, name="position-returns"),
    path("returns/", views.returns, name="returns"),
    path("maturities/", maturities.maturities, name="maturities"),
    path("maturities/calendar.ics", maturities.calendar_file, name="maturity-calendar"),
]
