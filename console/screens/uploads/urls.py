from django.urls import path

from console.screens.uploads import views

urlpatterns = [
    path("", views.uploads, name="uploads"),
    path("template/", views.template, name="upload-template"),
    path("<int:upload>/", views.preview, name="upload"),
    path("<int:upload>/confirm/", views.confirm, name="upload-confirm"),
    path("<int:upload>/step/", views.step, name="upload-step"),
    path("<int:upload>/rows/<int:row>/", views.result, name="upload-result"),
]
