from django.apps import AppConfig


class FixConfig(AppConfig):
    name = "console.fix"
    verbose_name = "FIX"
