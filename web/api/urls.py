from django.urls import include, path

from web.api import reference

urlpatterns = [
    path("", reference.reference, name="api-reference"),
    path("schema/", reference.Schema.as_view(), name="api-schema"),
    path("", include("web.api.public.urls")),
    path("investor/", include("web.api.investors.urls")),
    path("distributor/", include("web.api.distributors.urls")),
    path("staff/", include("web.api.staff.urls")),
]
