from django.db import models


class Demo(models.Model):
    """Its one row marks a database as filled by `demo`, and so as safe to throw away."""

    filled_at = models.DateTimeField(auto_now_add=True)

    def __str__(self) -> str:
        return f"Demo of {self.filled_at:%Y-%m-%d}"


def is_demo() -> bool:
    return Demo.objects.exists()
