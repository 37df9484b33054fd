from django.urls import include, path

from console.admin import site
from console.api import views as api
from console.api.instructions import instructions
from console.demo import switch

handler500 = "console.screens.faults.server_error"

urlpatterns = [
    path("api/v1/fixml", api.fixml, name="fixml"),
    path("api/v1/instructions", instructions, name="api-instructions"),
    path("healthz", api.healthz, name="healthz"),
    path("admin/", site.urls),
    path("demo/switch/", switch.switch, name="demo-switch"),
    path("", include("console.screens.urls")),
]
