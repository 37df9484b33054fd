"""What the screens are measured against: Django's plainest pages, behind the same login and middleware."""

from django.contrib.auth.decorators import login_required
from django.http import HttpResponse
from django.template import Context, Template
from django.urls import include, path

from console.clearing.models import Side

PAGE = Template("""<!doctype html><title>Bare</title><p>{{ user }}</p><table>{% for side in sides %}
<tr><td><a href="?open={{ side.pk }}">{{ side.number }}</a></td><td>{{ side.business_date }}</td>
<td>{{ side.role }}</td><td>{{ side.direction }}</td><td>{{ side.quantity }}</td><td>{{ side.account }}</td>
<td>{{ side.order_id }}</td><td>{{ side.state }}</td></tr>{% endfor %}</table>""")


@login_required
def page(request, rows):
    return HttpResponse(PAGE.render(Context({"user": request.user, "sides": Side.objects.order_by("-pk")[:rows]})))


urlpatterns = [path("bare/<int:rows>/", page), path("", include("console.urls"))]
