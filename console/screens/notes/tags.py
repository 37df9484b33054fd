from django import template

from console.office.models import WorkNote
from console.reference.models import Member

register = template.Library()


@register.inclusion_tag("notes/note.html", takes_context=True)
def work_note(context: template.Context, member: Member, number: int, inside_live: bool = False) -> dict[str, object]:
    """`inside_live` is whether a poll replaces a part around it anyway."""
    return {
        "note": WorkNote.objects.written().about([(member.pk, number)]).get((member.pk, number)),
        "member": member,
        "number": number,
        "user": context["user"],
        "live": "" if inside_live else context["live"],
    }
