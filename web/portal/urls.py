from django.urls import include, path

app_name = "portal"
urlpatterns = [
    path("", include("web.portal.holdings.urls")),
    path("", include("web.portal.orders.urls")),
    path("", include("web.portal.plans.urls")),
    path("", include("web.portal.profile.urls")),
    path("", include("web.portal.meetings.urls")),
    path("", include("web.portal.messages.urls")),
    path("", include("web.portal.statements.urls")),
]
