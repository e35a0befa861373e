from django.urls import include, path

from web import charts, holder_sign_in, second_factor, sign_in
from web.setup.views import setup

urlpatterns = [
    path("", include("web.public.urls")),
    path("announcements/", include("web.public.announcements.urls")),
    path("api/v1/", include("web.api.urls")),
    path("portal/", include("web.portal.urls")),
    path("console/", include("web.console.urls")),
    path("sign-in/", sign_in.sign_in, name="sign-in"),
    path("sign-in/activate/", holder_sign_in.claim, name="activate-account"),
    path("sign-in/reset/", holder_sign_in.claim, {"is_reset": True}, name="reset-password"),
    path("sign-in/code/", holder_sign_in.enter_code, name="enter-code"),
    path("sign-out/", sign_in.sign_out, name="sign-out"),
    path("second-factor/", second_factor.challenge, name="second-factor"),
    path("second-factor/recovery-codes/", second_factor.recovery_codes, name="recovery-codes"),
    path("password/", sign_in.password, name="password"),
    path("activate/<int:user_id>/<str:token>/", sign_in.activate, name="activate"),
    path("language/", sign_in.switch_language, name="language"),
    path("setup/<str:token>/", setup, name="setup"),
    path(charts.PLOTLY_PATH, charts.plotly_script, name="plotly"),
]
