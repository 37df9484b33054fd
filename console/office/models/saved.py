"""What clerks keep under a name."""

from django.db import models

from console.reference.models import Firm, House, User
from console.reference.models.firms import printable

NAME_LENGTH = 60
QUERY_LENGTH = 2_000


class Scheme(models.Model):
    """The rows of an allocation grid, for all of a firm's clerks."""

    firm = models.ForeignKey(Firm, models.CASCADE, related_name="schemes")
    house = models.ForeignKey(House, models.CASCADE, related_name="+")
    name = models.CharField(max_length=NAME_LENGTH, validators=[printable])
    # Each is a firm's code, an account, lots or a percentage, an origin and a CTI, all as text.
    rows = models.JSONField()

    class Meta:
        ordering = ["name", "house"]
        constraints = [models.UniqueConstraint(fields=["firm", "house", "name"], name="scheme_name_in_firm")]

    def __str__(self) -> str:
        return self.name


class SavedFilter(models.Model):
    user = models.ForeignKey(User, models.CASCADE, related_name="saved_filters")
    # The name of the list's route.
    screen = models.CharField(max_length=40)
    name = models.CharField(max_length=NAME_LENGTH, validators=[printable])
    query = models.CharField(max_length=QUERY_LENGTH, blank=True)

    class Meta:
        ordering = ["name"]
        constraints = [models.UniqueConstraint(fields=["user", "screen", "name"], name="filter_name_on_screen")]

    def __str__(self) -> str:
        return self.name
