from django.urls import path

from console.screens.logins import views

urlpatterns = [
    path("login/", views.login, name="login"),
    path("login/code/", views.login_code, name="login-code"),
    path("logout/", views.logout, name="logout"),
    path("session/", views.session, name="session"),
    path("password/", views.password, name="password"),
    path("codes/", views.own_codes, name="codes"),
]
