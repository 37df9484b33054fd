from django.apps import AppConfig


class TraceConfig(AppConfig):
    name = "console.trace"
    verbose_name = "TRACE"
