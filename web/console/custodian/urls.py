from django.urls import path

from web.console.custodian import desk, registers

urlpatterns = [
    path("custodian/", desk.desk, name="custodian-desk"),
    path("registers/", registers.registers, name="registers"),
    path("registers/request/", registers.ask, name="register-request"),
    path("registers/<str:code>/<str:day>/<str:occasion>/", registers.download, name="register-download"),
]
